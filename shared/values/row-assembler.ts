import { ByteBuffer } from '../core/byte-buffer.js';
import type { CellOrUnset } from './cql-type.js';
import { addCell, RowPage } from './row-page.js';

/** Adds a value's bytes, without their length. */
export type ValueWriter<Value> = (value: Value, out: ByteBuffer) => void;

/** Builds a page from rows whose cells come in any order, with no buffer for a cell. */
export class RowAssembler {
  private readonly rows = new ByteBuffer();
  private rowCount = 0;
  /** The open row's cells in the order of their coming, each after its length. */
  private readonly cells = new ByteBuffer();
  /** By column, where its cell lies among those. One that has not come ends at 0. */
  private readonly starts: Int32Array;
  private readonly ends: Int32Array;

  /** `defaults` has, by column, the cell of a row that leaves it out. */
  constructor(
    private readonly columnCount: number,
    private readonly defaults: readonly CellOrUnset[] = [],
  ) {
    this.starts = new Int32Array(columnCount);
    this.ends = new Int32Array(columnCount);
  }

  /** Drops the rows so far. */
  startPage(): void {
    this.rows.length = 0;
    this.rowCount = 0;
  }

  /** Drops the cells of a row that was not ended. */
  startRow(): void {
    this.cells.length = 0;
    for (let column = 0; column < this.columnCount; column++) this.ends[column] = 0;
  }

  set<Value>(column: number, value: Value | null, write: ValueWriter<Value>): void {
    const { cells } = this;
    const start = cells.length;
    addCell(cells, null);
    if (value !== null) {
      write(value, cells);
      cells.view.setInt32(start, cells.length - start - 4);
    }
    this.starts[column] = start;
    this.ends[column] = cells.length;
  }

  endRow(): void {
    const { rows, cells, starts, ends } = this;
    for (let column = 0; column < this.columnCount; column++) {
      if (ends[column] === 0) addCell(rows, this.defaults[column]);
      else rows.addFromView(cells.view, starts[column]!, ends[column]!);
    }
    this.rowCount++;
  }

  /** Hands over the rows that were ended. */
  endPage(): RowPage {
    return new RowPage(this.rows.take(), this.rowCount, this.columnCount);
  }
}
