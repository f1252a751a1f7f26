import { isNumberText, nearestFloat, shortestFloatText } from '../number-text.js';
import { compareNumbers } from '../numbers.js';
import type { Codec } from './codec.js';

const namedValues = new Map([
  ['nan', NaN],
  ['infinity', Infinity],
  ['+infinity', Infinity],
  ['-infinity', -Infinity],
]);

/** Refuses a number so large that it would become infinite, or so small that it would become zero. */
function parseFloating(text: string, nearest: (text: string) => number): number | undefined {
  if (!isNumberText(text)) return namedValues.get(text.toLowerCase());
  const value = nearest(text);
  const vanished = value === 0 && /^[^e]*[1-9]/i.test(text);
  return vanished || !Number.isFinite(value) ? undefined : value;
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
  size: 4,
  json: 'float',
  cure: 'Give a number with a point for decimals, 0 or from 1e-45 to 3.4028235e38 in size, or NaN or Infinity.',
  parse(text) {
    const value = parseFloating(text, nearestFloat);
    if (value === undefined) return undefined;
    const bytes = Buffer.allocUnsafe(4);
    bytes.writeFloatBE(value);
    return bytes;
  },
  format: (bytes, start) => formatFloating(bytes.readFloatBE(start), shortestFloatText),
  compare: (a, b) => compareFloating(a.readFloatBE(), b.readFloatBE()),
  identity: (bytes) => formatFloating(bytes.readFloatBE(), String),
};

export const double: Codec = {
  size: 8,
  json: 'float',
  cure: 'Give a number with a point for decimals, 0 or from 5e-324 to 1.797e308 in size, or NaN or Infinity.',
  parse(text) {
    const value = parseFloating(text, Number);
    if (value === undefined) return undefined;
    const bytes = Buffer.allocUnsafe(8);
    bytes.writeDoubleBE(value);
    return bytes;
  },
  format: (bytes, start) => formatFloating(bytes.readDoubleBE(start), String),
  compare: (a, b) => compareFloating(a.readDoubleBE(), b.readDoubleBE()),
  identity: (bytes) => formatFloating(bytes.readDoubleBE(), String),
};
