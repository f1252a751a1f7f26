import { borrowJoined, ByteBuffer } from '../../core/byte-buffer.js';
import type { Column } from '../../values/cql-type.js';
import { RowPage } from '../../values/row-page.js';
import { ROW_NUMBER } from '../scan-columns.js';
import { type ColumnWriter, columnWriter } from './column-writer.js';
import { withDictionary } from './dictionary.js';
import { parquetFile } from './parquet-file.js';
import { encodeHeader, storedName } from './part-header.js';
import { type SqlShape, widen } from '../text/sql-types.js';
import { wholeRowsOf } from './whole-rows.js';

/** A part is built in memory, and DuckDB reads each of its columns whole. */
export const PART_BYTES = 8 << 20;

export interface PartColumn extends Column {
  /** Its place in the pages. */
  index: number;
  /** For a SQL type that has no CQL twin. */
  shownAs?: SqlShape;
  /** Whether it is worth a dictionary, which takes time to make and saves some in each query. */
  isReadOften?: boolean;
}

/** Each row's number, from 0 in each part. No page has it. */
export const ROW_NUMBERS: PartColumn = { name: ROW_NUMBER, type: { kind: 'int' }, index: -1 };

/** In place of an index: all the cells of a row, as one blob. */
export const WHOLE_ROW = -2;

/** Turns pages into parts: Parquet files that say which SQL types their columns have. */
export class PartWriter {
  rowCount = 0;
  private readonly writers: ColumnWriter[];
  private readonly numberCells = new ByteBuffer();

  constructor(private readonly columns: readonly PartColumn[]) {
    this.writers = columns.map((column, index) => columnWriter(column, storedName(index)));
  }

  get byteLength(): number {
    return this.writers.reduce((total, writer) => total + writer.byteLength, 0);
  }

  /** After a failure here or in `finish`, the writer is of no more use. */
  add(page: RowPage): void {
    this.columns.forEach((column, index) => {
      const writer = this.writers[index]!;
      if (column === ROW_NUMBERS) writer.addColumn(this.rowNumbers(page.rowCount), 0);
      else if (column.index === WHOLE_ROW) writer.addColumn(wholeRowsOf(page), 0);
      else writer.addColumn(page, column.index);
    });
    this.rowCount += page.rowCount;
  }

  /** Hands over the rows so far, in a borrowed buffer, and recycles its own. */
  finish(): Buffer {
    const part = borrowJoined(this.finishInPieces());
    this.recycle();
    return part;
  }

  /** Hands over the rows so far with no copy, and starts anew. They are valid until the next call. */
  finishInPieces(): Buffer[] {
    const { rowCount, writers } = this;
    const encoded = writers.map((writer, index) => {
      const plain = writer.take();
      if (!this.columns[index]!.isReadOften) return plain;
      return { ...plain, pages: plain.pages.map(withDictionary) };
    });
    const columns = this.columns.map(({ name, shownAs }, index) => {
      const stored = encoded[index]!.shape;
      return { name, stored, shown: widen(shownAs ?? stored, stored, name) };
    });
    this.rowCount = 0;
    return parquetFile(encodeHeader({ rowCount, columns }), encoded, rowCount);
  }

  /** Lets others have its memory, which ends the pieces that it has given. */
  recycle(): void {
    for (const leaf of this.writers.flatMap(({ leaves }) => leaves)) leaf.recycle();
    this.numberCells.recycle();
  }

  private rowNumbers(rowCount: number): RowPage {
    const cells = this.numberCells;
    cells.length = 0;
    for (let row = 0; row < rowCount; row++) {
      cells.addInt32(4);
      cells.addInt32(this.rowCount + row);
    }
    return new RowPage(cells.contents(), rowCount, 1);
  }
}
