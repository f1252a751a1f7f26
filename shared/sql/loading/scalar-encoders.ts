import { isUtf8 } from 'node:buffer';
import { ByteBuffer } from '../../core/byte-buffer.js';
import { EPOCH_DATE } from '../../values/calendar.js';
import type { CqlType } from '../../values/cql-type.js';
import { cellToText } from '../../values/decode.js';
import { intervalText } from '../text/interval-text.js';
import { packBits } from './levels.js';
import { NumberEncoder } from './number-encoder.js';
import { type ParquetType, parquetTypes } from './parquet-types.js';
import { shapeOf } from '../text/sql-types.js';
import {
  type EncodedValues,
  UnloadableValue,
  type ValueEncoder,
  type ValueRanges,
} from './value-encoder.js';

/** Appends the values to `out`. `refuse` makes the error for one that SQL cannot hold. */
type Encode = (values: ValueRanges, out: ByteBuffer, refuse: (what: string) => Error) => void;

interface PlainEncoding {
  parquetType: ParquetType;
  /** The bytes of a CQL value, where that is fixed. */
  width?: number;
  encode: Encode;
}

/** Up to this length a loop is faster than a native call. */
const SHORT_BYTES = 96;
const LAST_DAY = 2 ** 31 - 2;

const copyShort: Encode = ({ view, count, starts, ends }, out) => {
  let at = out.extend(count * 4);
  const target = out.view;
  for (let index = 0; index < count; index++, at += 4) {
    const start = starts[index]!;
    const value = ends[index]! - start === 1 ? view.getInt8(start) : view.getInt16(start);
    target.setInt32(at, value, true);
  }
};

const swap32: Encode = ({ view, count, starts }, out) => {
  let at = out.extend(count * 4);
  const target = out.view;
  for (let index = 0; index < count; index++, at += 4) {
    target.setInt32(at, view.getInt32(starts[index]!), true);
  }
};

const swap64: Encode = ({ view, count, starts }, out) => {
  let at = out.extend(count * 8);
  const target = out.view;
  for (let index = 0; index < count; index++, at += 8) {
    const start = starts[index]!;
    target.setInt32(at, view.getInt32(start + 4), true);
    target.setInt32(at + 4, view.getInt32(start), true);
  }
};

const copyUuids: Encode = ({ view, count, starts }, out) => {
  let at = out.extend(count * 16);
  const target = out.view;
  for (let index = 0; index < count; index++) {
    const start = starts[index]!;
    for (let word = 0; word < 16; word += 4, at += 4) {
      target.setInt32(at, view.getInt32(start + word));
    }
  }
};

const copyFlags: Encode = ({ bytes, count, starts }, out) => {
  for (let index = 0; index < count; index++) out.addByte(bytes[starts[index]!] === 0 ? 0 : 1);
};

const shiftDates: Encode = ({ view, count, starts }, out, refuse) => {
  let at = out.extend(count * 4);
  const target = out.view;
  for (let index = 0; index < count; index++, at += 4) {
    const day = view.getUint32(starts[index]!) - EPOCH_DATE;
    if (Math.abs(day) > LAST_DAY) throw refuse('a date millions of years away');
    target.setInt32(at, day, true);
  }
};

function swap64Within(lowest: bigint, highest: bigint, otherwise: string): Encode {
  // The upper half alone clears nearly every value, with no BigInt.
  const lowestUpper = Number(lowest >> 32n);
  const highestUpper = Number(highest >> 32n);
  return (values, out, refuse) => {
    const { view, count, starts } = values;
    for (let index = 0; index < count; index++) {
      const upper = view.getInt32(starts[index]!);
      if (upper > lowestUpper && upper < highestUpper) continue;
      const value = view.getBigInt64(starts[index]!);
      if (value < lowest || value > highest) throw refuse(otherwise);
    }
    swap64(values, out, refuse);
  };
}

function copyWithLengths(mustBeUtf8: boolean): Encode {
  return ({ bytes, view, count, starts, ends }, out, refuse) => {
    let size = count * 4;
    for (let index = 0; index < count; index++) size += ends[index]! - starts[index]!;
    let at = out.extend(size);
    const target = out.view;
    for (let index = 0; index < count; index++) {
      const start = starts[index]!;
      const end = ends[index]!;
      target.setInt32(at, end - start, true);
      at += 4;
      let highBits = 0;
      if (end - start > SHORT_BYTES) {
        at += bytes.copy(out.bytes, at, start, end);
        highBits = 0x80;
      } else {
        let from = start;
        for (; from + 4 <= end; from += 4, at += 4) {
          const word = view.getInt32(from, true);
          target.setInt32(at, word, true);
          highBits |= word;
        }
        for (; from < end; from++, at++) {
          const byte = view.getUint8(from);
          target.setUint8(at, byte);
          highBits |= byte;
        }
      }
      const needsCheck = mustBeUtf8 && (highBits & 0x80808080) !== 0;
      if (needsCheck && !isUtf8(bytes.subarray(start, end))) throw refuse('text that is not UTF-8');
    }
  };
}

function asText(format: (cell: Buffer, refuse: (what: string) => Error) => string): PlainEncoding {
  const encode: Encode = ({ bytes, count, starts, ends }, out, refuse) => {
    for (let index = 0; index < count; index++) {
      out.addPrefixedText(format(bytes.subarray(starts[index], ends[index]), refuse));
    }
  };
  return { parquetType: parquetTypes.text, encode };
}

/** Parquet's own interval has only milliseconds, so SQL casts this text. */
const durations = asText((cell, refuse) =>
  intervalText(cell, () => refuse('a duration with a fraction of a microsecond')),
);

function instants(parquetType: ParquetType, microsPerUnit: bigint): PlainEncoding {
  const lowest = -9_223_372_022_400_000_000n / microsPerUnit;
  const highest = 9_223_372_036_854_775_806n / microsPerUnit;
  const encode = swap64Within(lowest, highest, 'a timestamp over 290,000 years away');
  return { parquetType, width: 8, encode };
}

const text: PlainEncoding = { parquetType: parquetTypes.text, encode: copyWithLengths(true) };
const int64: PlainEncoding = { parquetType: parquetTypes.int64, width: 8, encode: swap64 };
const uuid: PlainEncoding = { parquetType: parquetTypes.uuid, width: 16, encode: copyUuids };

const encodings: Partial<Record<CqlType['kind'], PlainEncoding>> = {
  ascii: text,
  bigint: int64,
  blob: { parquetType: parquetTypes.bytes, encode: copyWithLengths(false) },
  boolean: { parquetType: parquetTypes.boolean, width: 1, encode: copyFlags },
  counter: int64,
  date: { parquetType: parquetTypes.date, width: 4, encode: shiftDates },
  double: { parquetType: parquetTypes.double, width: 8, encode: swap64 },
  duration: durations,
  float: { parquetType: parquetTypes.float, width: 4, encode: swap32 },
  inet: asText((cell) => cellToText({ kind: 'inet' }, cell)),
  int: { parquetType: parquetTypes.int32, width: 4, encode: swap32 },
  microtimestamp: instants(parquetTypes.timestampMicros, 1n),
  smallint: { parquetType: parquetTypes.int16, width: 2, encode: copyShort },
  text,
  time: {
    parquetType: parquetTypes.timeNanos,
    width: 8,
    encode: swap64Within(0n, 86_399_999_999_999n, 'a time outside the day'),
  },
  timestamp: instants(parquetTypes.timestampMillis, 1000n),
  timeuuid: uuid,
  tinyint: { parquetType: parquetTypes.int8, width: 1, encode: copyShort },
  uuid,
};

class PlainEncoder implements ValueEncoder {
  private readonly out = new ByteBuffer();

  constructor(
    private readonly type: CqlType,
    private readonly encoding: PlainEncoding,
    private readonly column: string,
  ) {}

  get byteLength(): number {
    return this.out.length;
  }

  add(values: ValueRanges): void {
    const refuse = (what: string) => new UnloadableValue(this.column, what);
    const { width, encode } = this.encoding;
    const { count, starts, ends } = values;
    for (let index = 0; width !== undefined && index < count; index++) {
      if (ends[index]! - starts[index]! !== width) throw refuse(`a malformed ${this.type.kind}`);
    }
    encode(values, this.out, refuse);
  }

  take(): EncodedValues {
    const values = this.out.contents();
    this.out.length = 0;
    const bytes = this.type.kind === 'boolean' ? asBits(values) : values;
    return { bytes, parquetType: this.encoding.parquetType, shape: shapeOf(this.type) };
  }

  recycle(): void {
    this.out.recycle();
  }
}

function asBits(flags: Buffer): Buffer {
  const packed = new ByteBuffer();
  packBits(flags, 1, packed);
  return packed.contents();
}

export function scalarEncoder(type: CqlType, column: string): ValueEncoder {
  if (type.kind === 'decimal' || type.kind === 'varint') {
    return new NumberEncoder(type.kind, column);
  }
  return new PlainEncoder(type, encodings[type.kind]!, column);
}
