import { viewOf } from '../../core/byte-buffer.js';
import type { Cell, CqlType } from '../../values/cql-type.js';
import { type RowPage, RowPageBuilder } from '../../values/row-page.js';
import { isByteString } from '../../values/type-families.js';
import type { SqlShape } from '../text/sql-types.js';
import { Levels } from './levels.js';
import type { ParquetColumn } from './parquet-file.js';
import { leafElement, type SchemaNode } from './parquet-types.js';
import { scalarEncoder } from './scalar-encoders.js';
import type { ValueEncoder } from './value-encoder.js';

/** Where a column lies in Parquet's schema tree. */
export interface SchemaPosition extends SchemaNode {
  /** The table's column, for messages. */
  column: string;
  /** The levels of a value that is not null. */
  definition: number;
  repetition: number;
}

export interface EncodedColumn extends ParquetColumn {
  shape: SqlShape;
}

// Encoding is synchronous, so every column can use the same two arrays.
let sharedStarts = new Int32Array(0);
let sharedEnds = new Int32Array(0);

function sharedBounds(count: number): { starts: Int32Array; ends: Int32Array } {
  if (sharedStarts.length < count) {
    sharedStarts = new Int32Array(count);
    sharedEnds = new Int32Array(count);
  }
  return { starts: sharedStarts, ends: sharedEnds };
}

/** The scalars at one place of a column, with their levels. */
export class LeafColumn {
  readonly leaves = [this];
  private readonly encoder: ValueEncoder;
  private readonly definitions: Levels;
  private readonly repetitions: Levels;
  private readonly shortestValue: number;
  private readonly nestedValues = new RowPageBuilder(1);

  constructor(
    type: CqlType,
    private readonly position: SchemaPosition,
  ) {
    this.encoder = scalarEncoder(type, position.column);
    this.definitions = new Levels(position.definition);
    this.repetitions = new Levels(position.repetition);
    this.shortestValue = isByteString(type) ? 0 : 1;
  }

  get byteLength(): number {
    return this.encoder.byteLength + this.definitions.length + this.repetitions.length;
  }

  /** The fast path: a whole column of scalars, with no object for any value. */
  addColumn(page: RowPage, column: number): void {
    const { bytes, offsets, rowCount, columnCount } = page;
    const { starts, ends } = sharedBounds(rowCount);
    const view = viewOf(bytes);
    const firstLevel = this.definitions.extend(rowCount);
    const levels = this.definitions.bytes.fill(1, firstLevel, firstLevel + rowCount);
    let count = 0;
    for (let row = 0, cell = column; row < rowCount; row++, cell += columnCount) {
      const start = offsets[cell]! + 4;
      const end = offsets[cell + 1]!;
      if (start === end && !this.isValue(view.getInt32(start - 4))) {
        levels[firstLevel + row] = 0;
        continue;
      }
      starts[count] = start;
      ends[count++] = end;
    }
    this.encoder.add({ bytes, view, count, starts, ends });
  }

  /** One cell inside a composite. `definition` is the level of its parent. Gives false for a null. */
  add(cell: Cell, definition: number, repetition: number): boolean {
    const isValue = this.isValue(cell?.length ?? -1);
    this.definitions.addByte(isValue ? this.position.definition : definition);
    this.repetitions.addByte(repetition);
    if (isValue) this.nestedValues.addRow([cell]);
    return isValue;
  }

  /** Encodes what `add` has collected. */
  flushNested(): void {
    const { bytes, offsets, rowCount: count } = this.nestedValues.finish();
    const starts = offsets.map((offset) => offset + 4);
    this.encoder.add({ bytes, view: viewOf(bytes), count, starts, ends: offsets.subarray(1) });
  }

  /** Hands over the entries so far, valid until more are added. */
  take(): EncodedColumn {
    const { bytes, parquetType, shape } = this.encoder.take();
    const body = [this.repetitions.encode(), this.definitions.encode(), bytes];
    const { path } = this.position;
    const entryCount = this.definitions.length;
    this.definitions.length = 0;
    this.repetitions.length = 0;
    return {
      pages: [{ path, physicalType: parquetType.physical, entryCount, body }],
      schema: [leafElement(this.position, parquetType)],
      shape,
    };
  }

  recycle(): void {
    for (const holder of [this.encoder, this.definitions, this.repetitions]) holder.recycle();
  }

  private isValue(length: number): boolean {
    return length >= this.shortestValue;
  }
}
