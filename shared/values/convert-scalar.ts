import { type CqlType, integerKinds } from './cql-type.js';
import { cellToText, textFormatter } from './decode.js';
import { textParser } from './encode.js';
import { exactDecimal, parseDecimal } from './number-text.js';
import { compareDecimals } from './numbers.js';
import { formatType } from './type-text.js';
import { clip, invalidValue } from './value-errors.js';

export type Conversion = (bytes: Buffer) => Buffer;

const floats = ['float', 'double'];
const families = [
  [...integerKinds, ...floats, 'decimal'],
  ['date', 'timestamp', 'microtimestamp'],
  ['uuid', 'timeuuid'],
];

/** Between two numbers, two moments or two UUIDs. Undefined for any other pair. */
export function scalarConversion(from: CqlType, to: CqlType): Conversion | undefined {
  if (!families.some((kinds) => kinds.includes(from.kind) && kinds.includes(to.kind))) {
    return undefined;
  }
  const parse = textParser(to);
  if (to.kind === 'date') {
    return (bytes) => parse(cellToText(from, bytes).replace('T00:00:00.000Z', ''));
  }
  if (floats.includes(from.kind) && to.kind !== 'decimal') {
    return to.kind === 'float' ? narrowDouble(parse) : fromFloating(to, parse);
  }
  const mayRound = from.kind === 'decimal' && to.kind === 'float';
  if (floats.includes(to.kind) && !mayRound) return withoutRounding(from, to);
  return throughText(from, to);
}

export function throughText(from: CqlType, to: CqlType): Conversion {
  const format = textFormatter(from);
  const parse = textParser(to);
  return (bytes) => parse(format(bytes, 0, bytes.length));
}

function readFloating(bytes: Buffer): number {
  return bytes.length === 4 ? bytes.readFloatBE() : bytes.readDoubleBE();
}

function doubleText(value: number): string {
  return Object.is(value, -0) ? '-0' : String(value);
}

/** Rounds the double itself, not its text. What no float holds goes on as it is, to be refused. */
function narrowDouble(parse: (text: string) => Buffer): Conversion {
  return (bytes) => {
    const value = readFloating(bytes);
    const nearest = Math.fround(value);
    return parse(doubleText(nearest !== 0 && Number.isFinite(nearest) ? nearest : value));
  };
}

/** The shortest text of a large whole number ends in zeros that are not its digits. */
function fromFloating(to: CqlType, parse: (text: string) => Buffer): Conversion {
  const needsEveryDigit = integerKinds.includes(to.kind);
  return (bytes) => {
    const value = readFloating(bytes);
    const isWhole = needsEveryDigit && Number.isInteger(value);
    return parse(isWhole ? String(BigInt(value)) : doubleText(value));
  };
}

/** An integer must be held exactly. For a decimal it is enough to read back the same, as 0.1 does. */
function withoutRounding(from: CqlType, to: CqlType): Conversion {
  const parse = textParser(to);
  return (bytes) => {
    const text = cellToText(from, bytes);
    const converted = parse(text);
    const value = readFloating(converted);
    if (from.kind === 'decimal' && String(value) === text) return converted;
    const wanted = parseDecimal(text)!;
    const readsBack =
      from.kind === 'decimal' && compareDecimals(wanted, parseDecimal(String(value))!) === 0;
    if (readsBack || compareDecimals(wanted, exactDecimal(value)) === 0) return converted;
    const cure = `It would be rounded. If that is meant, cast it to ${to.kind} in SQL.`;
    throw invalidValue(`The ${from.kind} ${clip(text)}`, formatType(to), cure);
  };
}
