import { Cron } from 'croner';
import { refusal } from './refusal.js';

const NAMES = /sun|mon|tue|wed|thu|fri|sat|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec/gi;
const FIVE_OR_SIX_FIELDS = /^[\d*,/-]+(\s+[\d*,/-]+){4,5}$/;

/** Azure's cron dialect: seconds come first, day and weekday must both match, and time is UTC. */
export function parseNcrontab(schedule: string): Cron {
  const invalid = refusal(
    `"${schedule}" is no NCRONTAB schedule: write second, minute, hour, day, month and weekday.`,
  );
  // Croner alone would also take L, #, ?, nicknames and dates.
  if (!FIVE_OR_SIX_FIELDS.test(schedule.trim().replace(NAMES, '0'))) throw invalid;
  try {
    return new Cron(schedule, { timezone: 'UTC', domAndDow: true, sloppyRanges: true });
  } catch {
    throw invalid;
  }
}
