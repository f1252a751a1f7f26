import {
  nearestDouble,
  nearestFloat,
  parseWhole,
  shortestFloatText,
  WHOLE_NUMBER,
} from '../number-text.js';
import { compareNumbers } from '../numbers.js';
import { type Codec, fixedSize } from './codec.js';

const namedValues = new Map([
  ['nan', NaN],
  ['infinity', Infinity],
  ['+infinity', Infinity],
  ['-infinity', -Infinity],
]);

/** Up to here even a float holds every whole number. */
const MAX_EXACT_WHOLE = 2 ** 24;

/** It is enough that the number reads back the same, so that what Ringside wrote loads again. */
function roundsWhole(text: string, value: number, shortest: (value: number) => string): boolean {
  if (Math.abs(value) < MAX_EXACT_WHOLE || !WHOLE_NUMBER.test(text)) return false;
  const whole = parseWhole(text);
  return whole !== BigInt(value) && whole !== parseWhole(shortest(value));
}

/** Refuses a number that would become infinite or zero, and a whole one that would become another. */
function parseFloating(
  text: string,
  nearest: (text: string) => number,
  shortest: (value: number) => string,
): number | undefined {
  const value = nearest(text);
  if (Number.isNaN(value)) return namedValues.get(text.toLowerCase());
  const vanished = value === 0 && /^[^e]*[1-9]/i.test(text);
  return vanished || !Number.isFinite(value) || roundsWhole(text, value, shortest)
    ? undefined
    : value;
}

function formatFloating(value: number, shortest: (value: number) => string): string {
  // Some JSON readers take a bare -0 for the integer 0.
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0';
  return Number.isFinite(value) ? shortest(value) : String(value);
}

/** As in Java: -0 is less than 0, and NaN equals itself and is greatest. */
function compareFloating(a: number, b: number): number {
  if (Number.isNaN(a) || Number.isNaN(b)) return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
  return a === 0 && b === 0 ? compareNumbers(1 / a, 1 / b) : compareNumbers(a, b);
}

export const float: Codec = {
  ...fixedSize(
    4,
    (text) => parseFloating(text, nearestFloat, shortestFloatText),
    (value, bytes, at) => bytes.writeFloatBE(value, at),
  ),
  json: 'float',
  cure: 'Give a number with a point for decimals, 0 or from 1e-45 to 3.4028235e38 in size, or NaN or Infinity. A whole number must keep all its digits, of which a float holds about 7.',
  format: (bytes, start) => formatFloating(bytes.readFloatBE(start), shortestFloatText),
  compare: (a, b) => compareFloating(a.readFloatBE(), b.readFloatBE()),
  identity: (bytes) => formatFloating(bytes.readFloatBE(), String),
};

export const double: Codec = {
  ...fixedSize(
    8,
    (text) => parseFloating(text, nearestDouble, String),
    (value, bytes, at) => bytes.writeDoubleBE(value, at),
  ),
  json: 'float',
  cure: 'Give a number with a point for decimals, 0 or from 5e-324 to 1.797e308 in size, or NaN or Infinity. A whole number must keep all its digits, of which a double holds about 16.',
  format: (bytes, start) => formatFloating(bytes.readDoubleBE(start), String),
  compare: (a, b) => compareFloating(a.readDoubleBE(), b.readDoubleBE()),
  identity: (bytes) => formatFloating(bytes.readDoubleBE(), String),
};
