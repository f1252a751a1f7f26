import { LosslessNumber, parse } from 'lossless-json';

/** A number stays text unless JavaScript would print it back the same. */
function parseNumber(text: string): number | LosslessNumber {
  const number = Number(text);
  return String(number) === text ? number : new LosslessNumber(text);
}

export const parseAnswer = (text: string): unknown => parse(text, null, { parseNumber });

export function isObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  return !Array.isArray(value) && !(value instanceof LosslessNumber);
}

/** JSON on one line, with every digit, and spaced to be read. */
export function jsonText(value: unknown): string {
  if (value instanceof LosslessNumber) return value.value;
  if (Array.isArray(value)) return `[${value.map(jsonText).join(', ')}]`;
  if (!isObject(value)) return JSON.stringify(value);
  const members = Object.entries(value)
    .filter(([, member]) => member !== undefined)
    .map(([name, member]) => `${JSON.stringify(name)}: ${jsonText(member)}`);
  return `{${members.join(', ')}}`;
}

export const valueText = (value: unknown) => (typeof value === 'string' ? value : jsonText(value));
