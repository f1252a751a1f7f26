import { LosslessNumber, parse, stringify } from 'lossless-json';
import { messageOf, RingsideError } from './errors.js';

export { LosslessNumber };

/** Parses JSON with every number as a `LosslessNumber`, so that no digit is lost. */
export function parseJson(text: string, what: string): unknown {
  try {
    return parse(text);
  } catch (error) {
    const cause = error instanceof RangeError ? 'it is nested too deeply' : messageOf(error);
    throw new RingsideError('invalid_json', `${what} is not valid JSON: ${cause}.`);
  }
}

/** The reverse of `parseJson`; also takes plain numbers and bigints. */
export function stringifyJson(value: unknown): string {
  return stringify(value) ?? 'null';
}

export function isJsonObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  return !Array.isArray(value) && !(value instanceof LosslessNumber);
}

/** The digits of a number that `parseJson` gave, or of a plain number or bigint. */
export function numberTextOf(value: unknown): string | undefined {
  if (value instanceof LosslessNumber) return value.value;
  if (Object.is(value, -0)) return '-0';
  return typeof value === 'number' || typeof value === 'bigint' ? String(value) : undefined;
}
