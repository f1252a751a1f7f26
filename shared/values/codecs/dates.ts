import {
  EPOCH_DATE,
  epochDay,
  formatEpochDay,
  formatSecondOfDay,
  parseFraction,
  secondOfDay,
} from '../calendar.js';
import { parseWhole } from '../number-text.js';
import { fitsBits, readInt64, writeInt64 } from '../numbers.js';
import { unreadable } from '../value-errors.js';
import { type Codec, fixedSize } from './codec.js';
import { bigint } from './integers.js';

const DAY = String.raw`(\d{4}|[+-]\d{4,9})-(\d\d)-(\d\d)`;
const CLOCK = String.raw`(\d\d):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?`;
const ZONE = String.raw`Z|([+-])(\d\d)(?::?(\d\d))?`;
const DATE = new RegExp(`^${DAY}$`);
const TIME = new RegExp(`^${CLOCK}$`);
const TIMESTAMP = new RegExp(`^${DAY}(?:[T ]${CLOCK})?(?: ?(?:${ZONE}))?$`, 'i');

const SECONDS_PER_DAY = 86_400;

function parseDay(text: string): number | undefined {
  const [, year, month, day] = DATE.exec(text) ?? [];
  const value = epochDay(Number(year), Number(month), Number(day)) + EPOCH_DATE;
  return value >= 0 && value < 2 ** 32 ? value : undefined;
}

export const date: Codec = {
  ...fixedSize(4, parseDay, (value, bytes, at) => bytes.writeUInt32BE(value, at)),
  json: 'string',
  cure: 'Give a day that exists, as year-month-day, such as "2021-07-01".',
  format: (bytes, start) => formatEpochDay(bytes.readUInt32BE(start) - EPOCH_DATE),
};

function parseNanoseconds(text: string): number | undefined {
  const [, hour, minute, second = '0', fraction = ''] = TIME.exec(text) ?? [];
  const seconds = secondOfDay(Number(hour), Number(minute), Number(second));
  const nanoseconds = seconds * 1e9 + parseFraction(fraction, 9);
  return Number.isNaN(nanoseconds) ? undefined : nanoseconds;
}

export const time: Codec = {
  ...fixedSize(8, parseNanoseconds, writeInt64),
  json: 'string',
  cure: 'Give a time from "00:00:00" to "23:59:59.999999999".',
  format(bytes, start, end) {
    const nanoseconds = Number(readInt64(bytes, start));
    if (nanoseconds < 0 || nanoseconds >= SECONDS_PER_DAY * 1e9) {
      throw unreadable(bytes.subarray(start, end), 'time', 'it lies outside the day');
    }
    const fraction = nanoseconds % 1e9;
    const clock = formatSecondOfDay((nanoseconds - fraction) / 1e9);
    return fraction === 0 ? clock : `${clock}.${formatFraction(fraction, 9)}`;
  },
};

/** Three, six or nine digits: as few as are exact. */
function formatFraction(fraction: number, places: number): string {
  if (places > 3 && fraction % 1000 === 0) return formatFraction(fraction / 1000, places - 3);
  return String(fraction).padStart(places, '0');
}

/** The day, and the seconds from its midnight in UTC. One is NaN if there is no such moment. */
function readMoment(match: RegExpExecArray): { day: number; seconds: number } {
  const group = (index: number) => Number(match[index] ?? 0);
  const day = epochDay(group(1), group(2), group(3));
  const clock = secondOfDay(group(4), group(5), group(6));
  const offset = secondOfDay(group(9), group(10), 0);
  return { day, seconds: match[8] === '-' ? clock + offset : clock - offset };
}

/** A count of `10 ** -places` seconds since the epoch. */
function instant(places: 3 | 6, unit: string): Codec {
  const perSecond = 10 ** places;
  const perDay = SECONDS_PER_DAY * perSecond;
  const ifFits = (ticks: bigint) => (fitsBits(ticks, 64) ? ticks : undefined);

  function parseTicks(text: string): bigint | number | undefined {
    const match = TIMESTAMP.exec(text);
    if (!match) {
      const milliseconds = parseWhole(text);
      if (milliseconds === undefined) return undefined;
      return ifFits(milliseconds * BigInt(perSecond / 1000));
    }
    const { day, seconds } = readMoment(match);
    const sinceMidnight = seconds * perSecond + parseFraction(match[7] ?? '', places);
    if (Number.isNaN(day + sinceMidnight)) return undefined;
    if (Math.abs(day * perDay) < 2 ** 52) return day * perDay + sinceMidnight;
    return ifFits(BigInt(day) * BigInt(perDay) + BigInt(sinceMidnight));
  }

  function format(bytes: Buffer, start: number): string {
    const ticks = readInt64(bytes, start);
    const isSmall = typeof ticks === 'number';
    let sinceMidnight = isSmall ? ticks % perDay : Number(ticks % BigInt(perDay));
    let day = isSmall ? (ticks - sinceMidnight) / perDay : Number(ticks / BigInt(perDay));
    if (sinceMidnight < 0) {
      sinceMidnight += perDay;
      day--;
    }
    const seconds = Math.floor(sinceMidnight / perSecond);
    const fraction = formatFraction(sinceMidnight - seconds * perSecond, places);
    return `${formatEpochDay(day)}T${formatSecondOfDay(seconds)}.${fraction}Z`;
  }

  const example = '"2021-07-01T12:30:00.000Z"';
  const cure = `Give a moment that exists, no finer than ${unit}, as ISO 8601 (${example}) or as milliseconds since 1970.`;
  const parsing = fixedSize(8, parseTicks, writeInt64);
  return { ...parsing, json: 'instant', cure, format, compare: bigint.compare };
}

export const timestamp = instant(3, 'milliseconds');
export const microtimestamp = instant(6, 'microseconds');
