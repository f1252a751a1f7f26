import { RingsideError } from '../core/errors.js';
import { isoTime } from '../core/time.js';
import { randomId } from '../jobs/random-id.js';
import { cellFromText } from '../values/encode.js';
import type { Report } from './catalog.js';
import { type RunOptions, scheduleOf, timingOf } from './definition.js';
import type { ReportState, Ticket } from './records.js';
import { runIdOf } from './run-id.js';
import type { Schedule } from './schedule.js';
import { countOf } from './wording.js';

/** The most due times that are made up: the latest ones. */
export const MAX_CATCH_UP = 60;
const MAX_COUNTED = 1000;
/** The timer sees a new file up to this long after its deployment. */
const TIMER_INTERVAL_MS = 60_000;

type Order = Omit<Ticket, 'id' | 'token'>;

export function issueTicket(state: ReportState, order: Order): [ReportState, Ticket] {
  const runsMade = state.runsMade + 1;
  const ticket = { ...order, id: runIdOf(order.dueAt, runsMade), token: randomId() };
  return [{ ...state, runsMade }, ticket];
}

function parseDueAt(text: string, now: number): number {
  const refuse = (message: string) =>
    new RingsideError('invalid_option', message, { option: 'dueAt' });
  let dueAt: number;
  try {
    dueAt = Number(cellFromText({ kind: 'timestamp' }, text).readBigInt64BE());
  } catch {
    dueAt = NaN;
  }
  if (!/^\d{4}-/.test(text) || !(dueAt >= 0)) {
    throw refuse(`"${text}" is no time since 1970. Write dueAt as 2026-03-29T06:00:00Z.`);
  }
  if (dueAt > now) throw refuse('dueAt lies in the future. Give a past time, or leave it out.');
  return dueAt;
}

/** A run that someone asks for: up to now, or for a past period. */
export function orderOf(
  report: Report,
  trigger: Order['trigger'],
  options: RunOptions,
  now: number,
): Order {
  const schedule = scheduleOf(report.definition);
  const dueAt = options.dueAt === undefined ? now : parseDueAt(options.dueAt, now);
  const periodStart = schedule.previous(dueAt);
  const periodEnd = schedule.next(periodStart);
  const isPartial = options.dueAt !== undefined && periodEnd !== dueAt;
  const message = `${isoTime(dueAt)} is no due time, so the run covers only a part of the period from ${isoTime(periodStart)} to ${isoTime(periodEnd)}.`;
  const warnings = isPartial ? [{ code: 'partial_period', message }] : [];
  const deliver = options.deliver ?? true;
  return { report: report.name, trigger, periodStart, dueAt, createdAt: now, deliver, warnings };
}

/** A schedule that is new, changed or turned on again owes nothing for the time before. */
function withSchedule(state: ReportState, report: Report, now: number): ReportState {
  const timing = timingOf(report.definition);
  const known = state.schedule;
  const isUnchanged = known?.timing === timing;
  const since = report.scheduledSince ?? (isUnchanged ? 0 : now - TIMER_INTERVAL_MS);
  if (isUnchanged && known.takenUpTo >= since) return state;
  const takenUpTo = Math.max(known?.takenUpTo ?? 0, since);
  return { ...state, schedule: { timing, takenUpTo } };
}

/** The due times that are too many to make up, as one entry of the history. */
function missedTimes(schedule: Schedule, takenUpTo: number, now: number) {
  let lastMissed = now + 1;
  for (let step = 0; step <= MAX_CATCH_UP; step++) lastMissed = schedule.previous(lastMissed);
  const times = schedule.between(takenUpTo, lastMissed, MAX_COUNTED + 1);
  const counted = countOf(Math.min(times.length, MAX_COUNTED), 'due time');
  const amount = times.length > MAX_COUNTED ? `more than ${counted}` : counted;
  const missed = `Missed ${amount}, from ${isoTime(times[0]!)} to ${isoTime(lastMissed)}: only the latest ${MAX_CATCH_UP} are made up. Ask for a run with dueAt for each period that is needed.`;
  return { dueAt: lastMissed, missed };
}

/** The state with the report's next run as its current one, where none is going and one is due. */
export function takeNext(before: ReportState, report: Report, now: number): ReportState {
  const state = withSchedule(before, report, now);
  if (state.current) return state;
  const [asked, ...waiting] = state.waiting;
  if (asked) return { ...state, current: asked, waiting };
  if (report.definition.enabled === false) return state;

  const schedule = scheduleOf(report.definition);
  const { timing, takenUpTo } = state.schedule!;
  const owed = schedule.between(takenUpTo, now, MAX_CATCH_UP + 1);
  const [first] = owed;
  if (first === undefined) return state;
  const [counted, current] = issueTicket(state, {
    report: report.name,
    trigger: 'schedule',
    periodStart: schedule.previous(first),
    createdAt: now,
    deliver: true,
    warnings: [],
    ...(owed.length > MAX_CATCH_UP ? missedTimes(schedule, takenUpTo, now) : { dueAt: first }),
  });
  return { ...counted, current, schedule: { timing, takenUpTo: current.dueAt } };
}
