import { RingsideError } from '../../api/errors.js';
import type { ParquetType } from './parquet-types.js';
import type { SqlShape } from '../text/sql-types.js';

/** Values that are not null, by where they lie in `bytes`. */
export interface ValueRanges {
  bytes: Buffer;
  view: DataView;
  count: number;
  starts: Int32Array;
  ends: Int32Array;
}

/** The type and the shape may depend on the values. */
export interface EncodedValues {
  bytes: Buffer;
  parquetType: ParquetType;
  shape: SqlShape;
}

/** Turns values of one CQL type into Parquet's PLAIN encoding, many at a time. */
export interface ValueEncoder {
  readonly byteLength: number;
  add(values: ValueRanges): void;
  /** Hands over the values so far, valid until the next `add`, and starts anew. */
  take(): EncodedValues;
  recycle(): void;
}

export class UnloadableValue extends RingsideError {
  constructor(
    readonly column: string,
    readonly what: string,
  ) {
    const message = `The column "${column}" has ${what}, which SQL cannot hold. Leave the column out of the SQL; a plain read returns it exactly.`;
    super('value_out_of_range', message, { column });
  }
}
