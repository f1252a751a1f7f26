import { MAX_WRITTEN_DIGITS, parseSmallInteger, parseWhole } from '../number-text.js';
import {
  compareNumbers,
  fitsBits,
  readInt64,
  readVarint,
  SMALL_VARINT_BYTES,
  writeInt64,
  writeVarint,
} from '../numbers.js';
import { type Codec, fixedSize } from './codec.js';

function parseInteger(text: string): bigint | number | undefined {
  const small = parseSmallInteger(text);
  return Number.isNaN(small) ? parseWhole(text) : small;
}

function narrowInteger(size: number): Codec {
  const limit = 2 ** (size * 8 - 1);
  function read(text: string): number | undefined {
    const value = parseInteger(text);
    return value === undefined || value < -limit || value >= limit ? undefined : Number(value);
  }
  return {
    ...fixedSize(size, read, (value, bytes, at) => bytes.writeIntBE(value, at, size)),
    json: 'number',
    cure: `Give a whole number from ${-limit} to ${limit - 1}.`,
    format: (bytes, start) => String(bytes.readIntBE(start, size)),
    compare: (a, b) => compareNumbers(a.readIntBE(0, size), b.readIntBE(0, size)),
  };
}

export const tinyint = narrowInteger(1);
export const smallint = narrowInteger(2);
export const int = narrowInteger(4);

function parseInt64(text: string): bigint | number | undefined {
  const value = parseInteger(text);
  return typeof value === 'bigint' && !fitsBits(value, 64) ? undefined : value;
}

export const bigint: Codec = {
  ...fixedSize(8, parseInt64, writeInt64),
  json: 'bigNumber',
  cure: `Give a whole number from ${-(2n ** 63n)} to ${2n ** 63n - 1n}.`,
  format: (bytes, start) => String(readInt64(bytes, start)),
  compare: (a, b) => compareNumbers(readInt64(a, 0), readInt64(b, 0)),
};

export const varint: Codec = {
  json: 'bigNumber',
  cure: `Give a whole number, written out in at most ${MAX_WRITTEN_DIGITS} digits.`,
  parse(text) {
    const value = parseInteger(text);
    return value === undefined ? undefined : writeVarint(value);
  },
  format(bytes, start, end) {
    if (end - start <= SMALL_VARINT_BYTES) return String(bytes.readIntBE(start, end - start));
    return String(readVarint(bytes.subarray(start, end)));
  },
  compare: (a, b) => compareNumbers(readVarint(a), readVarint(b)),
  identity: (bytes) => String(readVarint(bytes)),
};
