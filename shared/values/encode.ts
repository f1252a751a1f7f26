import { hasCode } from '../api/errors.js';
import { isJsonObject, LosslessNumber, numberTextOf, parseJson } from '../core/json.js';
import { assembleCell, emptyCell } from './assemble.js';
import { codecs } from './codecs/by-kind.js';
import type { Codec } from './codecs/codec.js';
import type { Cell, CqlType } from './cql-type.js';
import type { ValueWriter } from './row-assembler.js';
import { type CompositeType, isComposite, oncePerType, type ScalarType } from './type-parts.js';
import { formatType } from './type-text.js';
import { clip, invalidText, invalidValue } from './value-errors.js';

const EMPTY = '0x';
const takesNumbers = new Set<Codec['json']>(['number', 'bigNumber', 'float', 'instant']);

/** From the form for CSV, URLs and map keys, in which composites are JSON. */
export function cellFromText(type: CqlType, text: string): Buffer {
  return textParser(type)(text);
}

/** `cellFromText` for one column. */
export const textParser = oncePerType((type): ((text: string) => Buffer) => {
  if (isComposite(type)) {
    return (text) => compositeFromJson(type, text === EMPTY ? text : parseComposite(type, text));
  }
  const { parse, cure } = codecs[type.kind];
  return (text) => {
    const bytes = parse(text);
    if (bytes) return bytes;
    if (text === EMPTY) return emptyCell(type);
    throw invalidText(text, formatType(type), cure);
  };
});

/** For one column: `cellFromText` of a string, else `cellFromJson`, and mostly with no buffer. */
export const valueWriter = oncePerType((type): ValueWriter<unknown> => {
  const parse = textParser(type);
  const codec = isComposite(type) ? undefined : codecs[type.kind];
  const parseInto = codec?.parseInto;
  const takesDigits = codec !== undefined && takesNumbers.has(codec.json);
  return (value, out) => {
    const text = takesDigits && value instanceof LosslessNumber ? value.value : value;
    if (typeof text === 'string' && parseInto?.(text, out)) return;
    out.addBytes(typeof value === 'string' ? parse(value) : cellFromJson(type, value)!);
  };
});

/** From a value that `parseJson` gave, or a plain number or bigint. */
export function cellFromJson(type: CqlType, value: unknown): Cell {
  if (value === null) return null;
  return isComposite(type) ? compositeFromJson(type, value) : scalarFromJson(type, value);
}

function scalarFromJson(type: ScalarType, value: unknown): Buffer {
  if (typeof value === 'string') return cellFromText(type, value);
  const { json, parse, cure } = codecs[type.kind];
  if (typeof value === 'boolean' && json === 'boolean') return cellFromText(type, String(value));
  if (json !== 'float' && typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    const reason = 'A number this large may have lost digits; give it as a string.';
    throw invalidValue(describe(value), formatType(type), takesNumbers.has(json) ? reason : cure);
  }
  const digits = takesNumbers.has(json) ? numberTextOf(value) : undefined;
  const bytes = digits === undefined ? undefined : parse(digits);
  if (!bytes) throw invalidValue(describe(value), formatType(type), cure);
  return bytes;
}

function parseComposite(type: CompositeType, text: string): unknown {
  try {
    return parseJson(text, 'It');
  } catch (error) {
    if (!hasCode(error, 'invalid_json')) throw error;
    throw invalidText(text, formatType(type), `It is not JSON. ${shapeCure(type)}`);
  }
}

function compositeFromJson(type: CompositeType, value: unknown): Buffer {
  if (value === EMPTY) return emptyCell(type);
  const items = itemsFromJson(type, value);
  if (!items) throw invalidValue(describe(value), formatType(type), shapeCure(type));
  return assembleCell(type, items);
}

/** Undefined where the value has the wrong shape. */
function itemsFromJson(type: CompositeType, value: unknown): Cell[] | undefined {
  switch (type.kind) {
    case 'map':
      if (!isPlainObject(value)) return undefined;
      return Object.entries(value).flatMap(([key, item]) => [
        cellFromText(type.key, key),
        cellFromJson(type.value, item),
      ]);
    case 'udt':
      return isPlainObject(value) ? fieldsFromJson(type, value) : undefined;
    case 'tuple':
      if (!Array.isArray(value) || value.length !== type.elements.length) return undefined;
      return type.elements.map((element, at) => cellFromJson(element, value[at]));
    default:
      if (!Array.isArray(value)) return undefined;
      return value.map((item) => cellFromJson(type.element, item));
  }
}

function fieldsFromJson(
  type: Extract<CqlType, { kind: 'udt' }>,
  value: Record<string, unknown>,
): Cell[] {
  const unknown = Object.keys(value).find((key) => !type.fields.some(({ name }) => name === key));
  if (unknown !== undefined) {
    const shown = `An object with the field ${JSON.stringify(clip(unknown))}`;
    throw invalidValue(shown, formatType(type), shapeCure(type));
  }
  return type.fields.map((field) =>
    Object.hasOwn(value, field.name) ? cellFromJson(field.type, value[field.name]) : null,
  );
}

/** A Map or a Date has no members of its own, and would pass for an empty object. */
function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (!isJsonObject(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

function shapeCure(type: CompositeType): string {
  switch (type.kind) {
    case 'map':
      return 'Give a JSON object.';
    case 'udt':
      return `Give a JSON object with fields among: ${type.fields.map(({ name }) => name).join(', ')}.`;
    case 'tuple':
      return `Give a JSON array of length ${type.elements.length}.`;
    case 'vector':
      return `Give a JSON array of length ${type.dimensions}.`;
    default:
      return 'Give a JSON array.';
  }
}

function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(clip(value));
  if (typeof value === 'boolean') return `The boolean ${value}`;
  if (Array.isArray(value)) return `An array of length ${value.length}`;
  if (value === null || value === undefined) return String(value);
  const digits = numberTextOf(value);
  return digits === undefined ? 'An object' : `The number ${clip(digits)}`;
}
