import { parseFraction } from '../calendar.js';
import { hasMixedSigns, readDuration, writeDuration } from '../duration.js';
import { fitsBits } from '../numbers.js';
import type { Codec } from './codec.js';

const SECOND = 1_000_000_000n;
const MINUTE = 60n * SECOND;
const HOUR = 60n * MINUTE;

const amount = (name: string, unit: string) => String.raw`(?:(?<${name}>\d{1,20})${unit})?`;

const ISO_DAYS = amount('y', 'Y') + amount('mo', 'M') + amount('w', 'W') + amount('d', 'D');
const ISO_CLOCK =
  amount('h', 'H') + amount('m', 'M') + amount('s', String.raw`(?:[.,](?<fraction>\d+))?S`);
const CASSANDRA_UNITS = [
  ...['y', 'mo', 'w', 'd', 'h', 'm', 's', 'ms'].map((unit) => amount(unit, unit)),
  amount('us', '[uµ]s'),
  amount('ns', 'ns'),
];

/** P1DT2H, P0000-00-01T02:00:00 and 1d2h. */
const FORMS = [
  String.raw`P(?=.)${ISO_DAYS}(?:T(?=.)${ISO_CLOCK})?`,
  String.raw`P(?<y>\d{4})-(?<mo>\d\d)-(?<d>\d\d)T(?<h>\d\d):(?<m>\d\d):(?<s>\d\d)`,
  `(?=.)${CASSANDRA_UNITS.join('')}`,
].map((form) => new RegExp(`^-?${form}$`, 'i'));

function parse(text: string): Buffer | undefined {
  const groups = FORMS.map((form) => form.exec(text)?.groups).find(Boolean);
  const fraction = parseFraction(groups?.fraction ?? '', 9);
  if (!groups || text === '-' || Number.isNaN(fraction)) return undefined;
  const sign = text.startsWith('-') ? -1n : 1n;
  const part = (name: string) => sign * BigInt(groups[name] ?? 0);
  const months = part('y') * 12n + part('mo');
  const days = part('w') * 7n + part('d');
  const clock = part('h') * HOUR + part('m') * MINUTE + part('s') * SECOND;
  const rest = part('ms') * 1_000_000n + part('us') * 1000n + part('ns') + sign * BigInt(fraction);
  const nanoseconds = clock + rest;
  if (!fitsBits(months, 32) || !fitsBits(days, 32) || !fitsBits(nanoseconds, 64)) return undefined;
  return writeDuration({ months: Number(months), days: Number(days), nanoseconds });
}

function format(bytes: Buffer, start: number, end: number): string {
  const value = readDuration(bytes.subarray(start, end));
  const { months, days, nanoseconds } = value;
  const isNegative = !hasMixedSigns(value) && (months < 0 || days < 0 || nanoseconds < 0n);
  if (isNegative) return `-${formatParts(-months, -days, -nanoseconds)}`;
  return formatParts(months, days, nanoseconds);
}

function formatParts(months: number, days: number, nanoseconds: bigint): string {
  const part = (count: bigint | number, unit: string) => (count ? `${count}${unit}` : '');
  const calendar = part(Math.trunc(months / 12), 'Y') + part(months % 12, 'M') + part(days, 'D');
  if (nanoseconds === 0n) return calendar === '' ? 'PT0S' : `P${calendar}`;
  const clock = part(nanoseconds / HOUR, 'H') + part((nanoseconds % HOUR) / MINUTE, 'M');
  return `P${calendar}T${clock}${formatSeconds(nanoseconds % MINUTE)}`;
}

function formatSeconds(nanoseconds: bigint): string {
  if (nanoseconds === 0n) return '';
  if (nanoseconds < 0n) return `-${formatSeconds(-nanoseconds)}`;
  const fraction = String(nanoseconds % SECOND).padStart(9, '0');
  return `${nanoseconds / SECOND}${`.${fraction}`.replace(/\.?0+$/, '')}S`;
}

export const duration: Codec = {
  json: 'string',
  cure: 'Give ISO 8601 ("P1DT2H30M") or units from large to small ("1d2h30m"), with one sign for the whole, within 2^31 months or days and 2^63 nanoseconds.',
  parse,
  format,
};
