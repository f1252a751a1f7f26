import { compareDecimals, type Decimal } from './numbers.js';

/** Past this, reading a number would hold up the process. */
export const MAX_WRITTEN_DIGITS = 100_000;
/** How many zeros an exponent may add to a whole number: enough for any double. */
const MAX_ADDED_ZEROS = 1000;
const NUMBER = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;
export const WHOLE_NUMBER = /^[+-]?\d+(\.0*)?$/;

export function isNumberText(text: string): boolean {
  return text.length <= MAX_WRITTEN_DIGITS && NUMBER.test(text);
}

/** The digits and the scale as written. The scale may be far outside 32 bits, or infinite. */
export function parseDecimal(text: string): Decimal | undefined {
  const match = text.length <= MAX_WRITTEN_DIGITS ? NUMBER.exec(text) : null;
  if (!match) return undefined;
  const [, sign = '', whole = '', fraction = '', exponent = '0'] = match;
  return { unscaled: BigInt(sign + whole + fraction), scale: fraction.length - Number(exponent) };
}

/** The integer that the text stands for (`7`, `7.0`, `7e3`), if it is one. */
export function parseWhole(text: string): bigint | undefined {
  const decimal = parseDecimal(text);
  if (!decimal) return undefined;
  const { unscaled, scale } = decimal;
  if (unscaled === 0n) return 0n;
  if (scale < -MAX_ADDED_ZEROS || scale > text.length) return undefined;
  if (scale <= 0) return unscaled * 10n ** BigInt(-scale);
  const divisor = 10n ** BigInt(scale);
  return unscaled % divisor === 0n ? unscaled / divisor : undefined;
}

const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const MAX_SAFE_DIGITS = 15;

/** The fast path for plain integers that a number holds exactly. NaN for any other text. */
export function parseSmallInteger(text: string): number {
  const negative = text.charCodeAt(0) === MINUS;
  const start = negative ? 1 : 0;
  if (text.length === start || text.length - start > MAX_SAFE_DIGITS) return NaN;
  let value = 0;
  for (let at = start; at < text.length; at++) {
    const digit = text.charCodeAt(at) - ZERO;
    if (!(digit >= 0 && digit <= 9)) return NaN;
    value = value * 10 + digit;
  }
  return negative ? 0 - value : value;
}

/** Up to 10 ** 12, a float32 times the power is exact as a double. */
const POWERS_OF_TEN = Array.from({ length: 13 }, (_, exponent) => Number(`1e${exponent}`));

/** The fast path for few plain digits, which one division rounds correctly. NaN for any other text. */
function parseShortNumber(text: string): number {
  const start = text.charCodeAt(0) === MINUS ? 1 : 0;
  if (text.length === start || text.length - start > POWERS_OF_TEN.length) return NaN;
  let digits = 0;
  let places = -1;
  for (let at = start; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code >= ZERO && code <= ZERO + 9) digits = digits * 10 + code - ZERO;
    else if (code === POINT && places < 0 && at > start) places = text.length - at - 1;
    else return NaN;
  }
  return ((start ? -1 : 1) * digits) / POWERS_OF_TEN[Math.max(places, 0)]!;
}

/** NaN where the text is no number. */
export function nearestDouble(text: string): number {
  const short = parseShortNumber(text);
  return Number.isNaN(short) && isNumberText(text) ? Number(text) : short;
}

/** Every digit of a finite double. */
export function exactDecimal(value: number): Decimal {
  let whole = value;
  let scale = 0;
  for (; !Number.isInteger(whole); scale++) whole *= 2;
  return { unscaled: BigInt(whole) * 5n ** BigInt(scale), scale };
}

/** Where the next float32 would be, after the largest. */
const FLOAT_OVERFLOW = 2 ** 128;

/**
 * The float32 nearest to a number's text. Going through a double is wrong only where that double
 * lies halfway between two floats; there the digits decide.
 */
export function nearestFloat(text: string): number {
  const double = nearestDouble(text);
  const rounded = Math.fround(double);
  if (rounded === double) return rounded;
  const near = Number.isFinite(rounded) ? rounded : Math.sign(double) * FLOAT_OVERFLOW;
  const far = near + 2 * (double - near);
  const isHalfway = Number.isFinite(far) && Math.fround(far) === far;
  if (!isHalfway) return rounded;
  const side = compareDecimals(parseDecimal(text)!, exactDecimal(double));
  return side === Math.sign(far - near) ? far : rounded;
}

const MAX_FLOAT_DIGITS = 9;

/** The digits of a positive float32 at so many places. `Math.round` has a branch that is hard to predict. */
export const digitsAt = (size: number, places: number) =>
  Math.floor(size * POWERS_OF_TEN[places]! + 0.5);

/** The fewest decimal places that read back as this positive float32. -1 if it is huge or tiny. */
export function shortestPlaces(size: number): number {
  if (!(size < 2 ** 24)) return -1;
  for (let places = 0; places < POWERS_OF_TEN.length; places++) {
    if (Math.fround(digitsAt(size, places) / POWERS_OF_TEN[places]!) === size) return places;
  }
  return -1;
}

/** The shortest text that reads back as this finite, non-zero float32. */
export function shortestFloatText(value: number): string {
  const size = Math.abs(value);
  const places = shortestPlaces(size);
  const shortest =
    places < 0 ? searchShortest(size) : digitsAt(size, places) / POWERS_OF_TEN[places]!;
  return String(Math.sign(value) * shortest);
}

function searchShortest(size: number): number {
  for (let digits = 1; digits < MAX_FLOAT_DIGITS; digits++) {
    const nearest = size.toExponential(digits - 1);
    if (nearestFloat(nearest) === size) return Number(nearest);
    if (!Number.isInteger(Math.log2(size))) continue;
    // Floats lie twice as far apart above a power of two, so the next text up may still read back.
    const { unscaled, scale } = parseDecimal(nearest)!;
    const above = `${unscaled + 1n}e${-scale}`;
    if (nearestFloat(above) === size) return Number(above);
  }
  return Number(size.toPrecision(MAX_FLOAT_DIGITS));
}
