import type { Cell, CqlType } from './cql-type.js';
import { hasFields, isComposite, partTypes } from './type-parts.js';
import { formatType } from './type-text.js';
import { invalidValue, unreadable } from './value-errors.js';
import { readVint, writeVint } from './vint.js';

type VectorType = Extract<CqlType, { kind: 'vector' }>;

/** What a vector stores without lengths. Cassandra leaves out tinyint, smallint, date and time. */
const packedSizes: Partial<Record<CqlType['kind'], number>> = {
  boolean: 1,
  float: 4,
  int: 4,
  bigint: 8,
  double: 8,
  microtimestamp: 8,
  timestamp: 8,
  timeuuid: 16,
  uuid: 16,
};

/** The size of this type as the element of a vector, or undefined where each has its length. */
export function packedSize(type: CqlType): number | undefined {
  if (type.kind !== 'vector') return packedSizes[type.kind];
  const elementSize = packedSize(type.element);
  return elementSize === undefined ? undefined : elementSize * type.dimensions;
}

/**
 * The items of a composite, sharing its bytes; a map's are key, value, key, value. The fields that
 * a tuple or user type lacks at its end are null, and a zero-length collection has no items.
 */
export function splitCell(type: CqlType, bytes: Buffer): Cell[] {
  if (!isComposite(type)) throw new Error(`A ${type.kind} has no items.`);
  if (hasFields(type)) {
    const fieldCount = partTypes(type).length;
    const items = splitSized(type, bytes, 0);
    if (items.length > fieldCount) throw malformed(type, bytes);
    while (items.length < fieldCount) items.push(null);
    return items;
  }
  if (bytes.length === 0) return [];
  if (type.kind === 'vector') return splitVector(type, bytes);
  const items = splitSized(type, bytes, 4);
  if (items.length !== bytes.readInt32BE(0) * itemsPerEntry(type)) throw malformed(type, bytes);
  return items;
}

/** The reverse of `splitCell`. It keeps the order given, and nulls except in a vector. */
export function joinCell(type: CqlType, items: readonly Cell[]): Buffer {
  if (!isComposite(type)) throw new Error(`A ${type.kind} has no items.`);
  if (type.kind === 'vector') return joinVector(type, items);
  let at = hasFields(type) ? 0 : 4;
  const bytes = Buffer.allocUnsafe(
    items.reduce((size, item) => size + 4 + (item?.length ?? 0), at),
  );
  if (at > 0) bytes.writeInt32BE(items.length / itemsPerEntry(type));
  for (const item of items) {
    at = bytes.writeInt32BE(item ? item.length : -1, at);
    if (!item) continue;
    bytes.set(item, at);
    at += item.length;
  }
  return bytes;
}

function itemsPerEntry(type: CqlType): number {
  return type.kind === 'map' ? 2 : 1;
}

function splitSized(type: CqlType, bytes: Buffer, start: number): Cell[] {
  const items: Cell[] = [];
  let at = start;
  while (at + 4 <= bytes.length) {
    const length = bytes.readInt32BE(at);
    at += 4;
    items.push(length < 0 ? null : bytes.subarray(at, at + length));
    at += Math.max(length, 0);
  }
  if (at !== bytes.length) throw malformed(type, bytes);
  return items;
}

function splitVector(type: VectorType, bytes: Buffer): Cell[] {
  const size = packedSize(type.element);
  const items: Cell[] = [];
  let at = 0;
  while (at < bytes.length) {
    const length = size === undefined ? readVint(bytes, at) : { value: size, end: at };
    if (!length) throw malformed(type, bytes);
    at = length.end + Number(length.value);
    items.push(bytes.subarray(length.end, at));
  }
  if (at !== bytes.length || items.length !== type.dimensions) throw malformed(type, bytes);
  return items;
}

function joinVector(type: VectorType, items: readonly Cell[]): Buffer {
  const refuse = (shown: string) =>
    invalidValue(shown, formatType(type), `Give exactly ${type.dimensions} values.`);
  if (items.length !== type.dimensions) throw refuse(`An array of length ${items.length}`);
  const isPacked = packedSize(type.element) !== undefined;
  const pieces: Buffer[] = [];
  for (const item of items) {
    if (!item) throw refuse('An array that holds null');
    if (isPacked && item.length === 0) throw refuse('An array that holds "0x"');
    if (!isPacked) pieces.push(writeVint(BigInt(item.length)));
    pieces.push(item);
  }
  return Buffer.concat(pieces);
}

function malformed(type: CqlType, bytes: Buffer): Error {
  return unreadable(bytes, formatType(type), 'its items do not match its type and size');
}
