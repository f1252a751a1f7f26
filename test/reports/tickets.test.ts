import { describe, expect, test } from 'vitest';
import { isoTime } from '../../shared/core/time.js';
import type { Report } from '../../shared/reports/catalog.js';
import type { ReportState, Ticket } from '../../shared/reports/records.js';
import { sortKeyOf } from '../../shared/reports/run-id.js';
import { MAX_CATCH_UP, orderOf, takeNext } from '../../shared/reports/tickets.js';

const at = (text: string) => Date.parse(`2026-${text}Z`);
const HOUR = 3600_000;

function saved(schedule: string, since: string, more = {}): Report {
  const definition = { sql: 'SELECT 1', schedule, ...more };
  return { name: 'r', source: 'saved', definition, scheduledSince: at(since) };
}

/** A timer whose runs end at once. Its state passes through JSON, as at a restart. */
function timer() {
  let state: ReportState = { runsMade: 0, waiting: [] };
  return (report: Report, now: number): Ticket[] => {
    const tickets: Ticket[] = [];
    for (;;) {
      const { current, ...rest } = takeNext(state, report, now);
      state = JSON.parse(JSON.stringify(rest));
      if (!current) return tickets;
      tickets.push(current);
    }
  };
}

const dueTimesOf = (tickets: Ticket[]) => tickets.map(({ dueAt }) => isoTime(dueAt).slice(5, 16));

describe('the timer', () => {
  test('takes a due time once, whether its tick is early, late, repeated or behind', () => {
    const [tick, report] = [timer(), saved('0 6 * * *', '01-01T12:00')];
    expect(tick(report, at('01-02T05:59:59.999'))).toEqual([]);
    expect(tick(report, at('01-02T06:47'))).toMatchObject([
      { id: '20260102T060000Z-1', periodStart: at('01-01T06:00'), dueAt: at('01-02T06:00') },
    ]);
    for (const time of ['01-02T06:47', '01-02T05:00', '01-02T06:00']) {
      expect(tick(report, at(time))).toEqual([]);
    }
  });

  test('takes nothing while a run is going', () => {
    const report = saved('* * * * *', '01-01T00:00');
    const state = takeNext({ runsMade: 0, waiting: [] }, report, at('01-01T00:01'));
    expect(state.current?.dueAt).toBe(at('01-01T00:01'));
    expect(takeNext(state, report, at('01-01T00:09'))).toBe(state);
  });

  test('gives days of 23 and 25 hours their whole period', () => {
    const hoursOn = (since: string, now: string) =>
      timer()(saved('0 0 * * *', since, { timeZone: 'Europe/Oslo' }), at(now)).map(
        ({ periodStart, dueAt }) => (dueAt - periodStart) / HOUR,
      );
    expect(hoursOn('03-28T12:00', '03-31T12:00')).toEqual([24, 23, 24]);
    expect(hoursOn('10-24T12:00', '10-27T12:00')).toEqual([24, 25, 24]);
  });

  test('makes up all that an outage within the bound has missed', () => {
    const tickets = timer()(
      saved('0 * * * *', '01-01T00:00'),
      at('01-01T00:00') + MAX_CATCH_UP * HOUR,
    );
    expect(tickets).toHaveLength(MAX_CATCH_UP);
    expect(tickets.filter(({ missed }) => missed)).toEqual([]);
  });

  test('shows those beyond the bound as one entry, and leaves no gap', () => {
    const tickets = timer()(saved('0 * * * *', '01-01T00:00'), at('01-05T04:00'));
    expect(tickets).toHaveLength(MAX_CATCH_UP + 1);
    expect(tickets[0]!.missed).toMatch(
      '40 due times, from 2026-01-01T01:00:00.000Z to 2026-01-02T16:00:00.000Z',
    );
    expect(tickets.map(({ periodStart }) => periodStart)).toEqual([
      at('01-01T00:00'),
      ...tickets.slice(0, -1).map(({ dueAt }) => dueAt),
    ]);
    expect(tickets.at(-1)!.dueAt).toBe(at('01-05T04:00'));
  });

  test('does not count through a year of seconds', () => {
    const report = saved('* * * * * *', '01-01T00:00');
    const { current } = takeNext({ runsMade: 0, waiting: [] }, report, at('12-31T00:00'));
    expect(current).toMatchObject({
      dueAt: at('12-30T23:59:00'),
      missed: expect.stringMatching('more than 1,000'),
    });
  });

  test('owes nothing for the time before a change, or while it was turned off', () => {
    const tick = timer();
    expect(dueTimesOf(tick(saved('0 6 * * *', '01-01T00:00'), at('01-01T07:00')))).toEqual([
      '01-01T06:00',
    ]);
    expect(dueTimesOf(tick(saved('0 * * * *', '01-01T10:30'), at('01-01T11:00')))).toEqual([
      '01-01T11:00',
    ]);
    expect(tick(saved('0 * * * *', '01-01T11:30', { enabled: false }), at('01-02T00:00'))).toEqual(
      [],
    );
    expect(dueTimesOf(tick(saved('0 * * * *', '01-03T00:30'), at('01-03T01:00')))).toEqual([
      '01-03T01:00',
    ]);
  });

  test('begins a file at the tick that first sees it, and makes up its runs from then on', () => {
    const tick = timer();
    const file: Report = {
      ...saved('0 6 * * *', '01-01T00:00'),
      source: 'file',
      scheduledSince: undefined,
    };
    expect(dueTimesOf(tick(file, at('01-05T06:00:01')))).toEqual(['01-05T06:00']);
    expect(dueTimesOf(tick(file, at('01-07T09:00')))).toEqual(['01-06T06:00', '01-07T06:00']);
  });
});

describe('a run on request', () => {
  const order = (dueAt?: string) =>
    orderOf(saved('0 6 * * *', '01-01T00:00'), 'request', { dueAt }, at('02-01T09:30'));

  test('covers the time since the last due time, or a past period', () => {
    expect(order()).toMatchObject({ periodStart: at('02-01T06:00'), dueAt: at('02-01T09:30') });
    expect(order('2026-01-10T07:00:00+01:00')).toMatchObject({
      periodStart: at('01-09T06:00'),
      warnings: [],
    });
    expect(order('2026-01-10T00:00:00Z').warnings).toMatchObject([{ code: 'partial_period' }]);
  });

  test.each(['2026-02-02T06:00:00Z', 'yesterday', '1700000000', '0001-01-01T00:00:00Z'])(
    'refuses the dueAt %s',
    (dueAt) => {
      expect(() => order(dueAt)).toThrow(expect.objectContaining({ code: 'invalid_option' }));
    },
  );
});

test('runs are listed by due time and then by number, the latest first', () => {
  const ids = ['20270101T000000Z-1', '20261231T235959Z-10', '20261231T235959Z-9'];
  expect(ids.map(sortKeyOf).sort()).toEqual(ids.map(sortKeyOf));
});
