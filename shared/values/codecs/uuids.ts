import { type Codec, fixedSize } from './codec.js';

const UUID = /^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;
const TIME_UUID = /^[0-9a-f]{8}-[0-9a-f]{4}-1[0-9a-f]{3}-[0-9a-f]{4}-[0-9a-f]{12}$/i;
/** A version 1 UUID stores its time with the low part first. */
const TIME_BYTES_BY_WEIGHT = [6, 7, 4, 5, 0, 1, 2, 3];

const versionOf = (bytes: Buffer) => bytes[6]! >> 4;

const parsing = (pattern: RegExp) =>
  fixedSize(
    16,
    (text) => (pattern.test(text) ? text.replaceAll('-', '') : undefined),
    (hex, bytes, at) => bytes.write(hex, at, 'hex'),
  );

function format(bytes: Buffer, start: number, end: number): string {
  const hex = bytes.toString('hex', start, end);
  const time = `${hex.slice(0, 8)}-${hex.slice(8, 12)}-${hex.slice(12, 16)}`;
  return `${time}-${hex.slice(16, 20)}-${hex.slice(20)}`;
}

function compareTimes(a: Buffer, b: Buffer): number {
  const at = TIME_BYTES_BY_WEIGHT.find((index) => a[index] !== b[index]);
  return at === undefined ? 0 : a[at]! - b[at]!;
}

export const uuid: Codec = {
  ...parsing(UUID),
  json: 'string',
  cure: 'Give 32 hex digits in groups of 8-4-4-4-12.',
  format,
  compare(a, b) {
    if (versionOf(a) !== versionOf(b)) return versionOf(a) - versionOf(b);
    return (versionOf(a) === 1 ? compareTimes(a, b) : 0) || a.compare(b);
  },
};

export const timeuuid: Codec = {
  ...parsing(TIME_UUID),
  json: 'string',
  cure: 'Give a version 1 UUID: 32 hex digits in groups of 8-4-4-4-12, the third starting with 1.',
  format,
  compare(a, b) {
    // Unlike uuid, timeuuid orders its last eight bytes as signed.
    let order = compareTimes(a, b);
    for (let at = 8; order === 0 && at < 16; at++) order = a.readInt8(at) - b.readInt8(at);
    return order;
  },
};
