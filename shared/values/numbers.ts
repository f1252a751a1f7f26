import { unreadable } from './value-errors.js';

/** The value is `unscaled / 10 ** scale`. */
export interface Decimal {
  unscaled: bigint;
  scale: number;
}

/** The most bytes that `Buffer.readIntBE` takes; such integers are exact as numbers. */
export const SMALL_VARINT_BYTES = 6;
const SMALL_VARINT_LIMIT = 2 ** 47;

export function readVarint(bytes: Buffer): bigint {
  if (bytes.length === 0) throw unreadable(bytes, 'varint', 'it has no bytes');
  if (bytes.length <= SMALL_VARINT_BYTES) return BigInt(bytes.readIntBE(0, bytes.length));
  return BigInt.asIntN(bytes.length * 8, BigInt(`0x${bytes.toString('hex')}`));
}

export function writeVarint(value: bigint | number): Buffer {
  return writeVarintAt(value, 0);
}

export function readDecimal(bytes: Buffer): Decimal {
  if (bytes.length <= 4) throw unreadable(bytes, 'decimal', 'it has no digits');
  return { unscaled: readVarint(bytes.subarray(4)), scale: bytes.readInt32BE(0) };
}

export function writeDecimal(unscaled: bigint | number, scale: number): Buffer {
  const bytes = writeVarintAt(unscaled, 4);
  bytes.writeInt32BE(scale, 0);
  return bytes;
}

/** The shortest two's complement, after `offset` bytes that the caller fills. */
function writeVarintAt(value: bigint | number, offset: number): Buffer {
  if (value >= -SMALL_VARINT_LIMIT && value < SMALL_VARINT_LIMIT) {
    const small = Number(value);
    let size = 1;
    for (let limit = 128; small >= limit || small < -limit; limit *= 256) size++;
    const bytes = Buffer.allocUnsafe(offset + size);
    bytes.writeIntBE(small, offset, size);
    return bytes;
  }
  const large = BigInt(value);
  const magnitude = large < 0n ? ~large : large;
  const size = Math.floor(magnitude.toString(2).length / 8) + 1;
  const hex = BigInt.asUintN(size * 8, large).toString(16);
  return Buffer.from(hex.padStart((offset + size) * 2, '0'), 'hex');
}

/** Eight bytes from an integer; a number must be a safe one. */
export function writeInt64(
  value: bigint | number,
  bytes: Buffer = Buffer.allocUnsafe(8),
  at = 0,
): Buffer {
  if (typeof value === 'bigint') {
    bytes.writeBigInt64BE(value, at);
  } else {
    bytes.writeInt32BE(Math.floor(value / 2 ** 32), at);
    bytes.writeUInt32BE(value >>> 0, at + 4);
  }
  return bytes;
}

/** A number where that is exact, as it is much cheaper than a bigint. */
export function readInt64(bytes: Buffer, start: number): bigint | number {
  const value = bytes.readInt32BE(start) * 2 ** 32 + bytes.readUInt32BE(start + 4);
  return Number.isSafeInteger(value) ? value : bytes.readBigInt64BE(start);
}

export const readFloating = (bytes: Buffer) =>
  bytes.length === 4 ? bytes.readFloatBE() : bytes.readDoubleBE();

export function fitsBits(value: bigint, bits: number): boolean {
  return BigInt.asIntN(bits, value) === value;
}

export function compareNumbers(a: bigint | number, b: bigint | number): number {
  if (a < b) return -1;
  return a > b ? 1 : 0;
}

/** By value, so 1.0 equals 1.00. The scales may be billions apart. */
export function compareDecimals(a: Decimal, b: Decimal): number {
  if (a.scale === b.scale) return compareNumbers(a.unscaled, b.unscaled);
  const sign = compareNumbers(a.unscaled, 0);
  const otherSign = compareNumbers(b.unscaled, 0);
  if (sign !== otherSign || sign === 0) return compareNumbers(sign, otherSign);
  const magnitude = ({ unscaled, scale }: Decimal) => String(unscaled).length - scale;
  const byMagnitude = compareNumbers(magnitude(a), magnitude(b));
  if (byMagnitude !== 0) return sign * byMagnitude;
  const scale = Math.max(a.scale, b.scale);
  const widen = (value: Decimal) => value.unscaled * 10n ** BigInt(scale - value.scale);
  return compareNumbers(widen(a), widen(b));
}
