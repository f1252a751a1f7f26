import { unreadable } from './value-errors.js';
import { readVint, writeVint } from './vint.js';

export interface Duration {
  months: number;
  days: number;
  nanoseconds: bigint;
}

export function readDuration(bytes: Buffer): Duration {
  let at = 0;
  const readSigned = () => {
    const vint = readVint(bytes, at);
    if (!vint) throw unreadable(bytes, 'duration', 'it ends too soon');
    at = vint.end;
    return (vint.value >> 1n) ^ -(vint.value & 1n);
  };
  return { months: Number(readSigned()), days: Number(readSigned()), nanoseconds: readSigned() };
}

export function writeDuration({ months, days, nanoseconds }: Duration): Buffer {
  const parts = [BigInt(months), BigInt(days), nanoseconds];
  return Buffer.concat(parts.map((part) => writeVint((part << 1n) ^ (part >> 63n))));
}

/** SQL can compute such an interval (a month less a day); Cassandra cannot store it. */
export function hasMixedSigns({ months, days, nanoseconds }: Duration): boolean {
  const parts = [months, days, nanoseconds];
  return parts.some((part) => part < 0) && parts.some((part) => part > 0);
}
