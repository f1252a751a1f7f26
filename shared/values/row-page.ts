import type { Cell, CellOrUnset, Column } from './cql-type.js';

const NULL_LENGTH = -1;
const UNSET_LENGTH = -2;

/**
 * Rows as the native protocol sends them: cell after cell, each a big-endian 32-bit length and
 * then its bytes. A null has the length -1, and an unset cell -2.
 */
export class RowPage {
  private knownOffsets?: Int32Array;

  constructor(
    readonly bytes: Buffer,
    readonly rowCount: number,
    readonly columnCount: number,
  ) {}

  static of(rows: readonly (readonly CellOrUnset[])[], columnCount: number): RowPage {
    const builder = new RowPageBuilder(columnCount);
    for (const row of rows) builder.addRow(row);
    return builder.finish();
  }

  static concat(pages: readonly RowPage[], columnCount: number): RowPage {
    if (pages.length === 1) return pages[0]!;
    const rowCount = pages.reduce((total, page) => total + page.rowCount, 0);
    return new RowPage(Buffer.concat(pages.map((page) => page.bytes)), rowCount, columnCount);
  }

  /**
   * Where each cell's length stands, row by row, and last the end of the page. Cell `i` has its
   * bytes from `offsets[i] + 4` to `offsets[i + 1]`.
   */
  get offsets(): Int32Array {
    this.knownOffsets ??= this.findOffsets();
    return this.knownOffsets;
  }

  cell(row: number, column: number): Cell {
    return this.cellOrUnset(row, column) ?? null;
  }

  cellOrUnset(row: number, column: number): CellOrUnset {
    const start = this.offsets[row * this.columnCount + column]!;
    const length = this.bytes.readInt32BE(start);
    if (length >= 0) return this.bytes.subarray(start + 4, start + 4 + length);
    return length === UNSET_LENGTH ? undefined : null;
  }

  row(row: number): Cell[] {
    const cells: Cell[] = [];
    for (let column = 0; column < this.columnCount; column++) cells.push(this.cell(row, column));
    return cells;
  }

  /** The rows from `start` up to `end`, sharing this page's bytes. */
  slice(start: number, end = this.rowCount): RowPage {
    const last = Math.min(end, this.rowCount);
    const first = Math.min(start, last);
    if (first === 0 && last === this.rowCount) return this;
    const { offsets, columnCount } = this;
    const bytes = this.bytes.subarray(offsets[first * columnCount], offsets[last * columnCount]);
    return new RowPage(bytes, last - first, columnCount);
  }

  /** The given rows (all, without a list), with only the first `columnCount` columns. */
  pick(rows: ArrayLike<number> | undefined, columnCount = this.columnCount): RowPage {
    if (!rows && columnCount === this.columnCount) return this;
    const { offsets } = this;
    const rowCount = rows?.length ?? this.rowCount;
    const firstCellOf = (index: number) => (rows ? rows[index]! : index) * this.columnCount;
    let size = 0;
    for (let index = 0; index < rowCount; index++) {
      const first = firstCellOf(index);
      size += offsets[first + columnCount]! - offsets[first]!;
    }
    const bytes = Buffer.allocUnsafe(size);
    let end = 0;
    for (let index = 0; index < rowCount; index++) {
      const first = firstCellOf(index);
      end += this.bytes.copy(bytes, end, offsets[first], offsets[first + columnCount]);
    }
    return new RowPage(bytes, rowCount, columnCount);
  }

  private findOffsets(): Int32Array {
    const cellCount = this.rowCount * this.columnCount;
    const offsets = new Int32Array(cellCount + 1);
    const view = new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
    let at = 0;
    for (let cell = 0; cell < cellCount; cell++) {
      offsets[cell] = at;
      const length = view.getInt32(at);
      at += length > 0 ? length + 4 : 4;
    }
    if (at !== this.bytes.length) throw new Error('The cells of a page do not add up to its size.');
    offsets[cellCount] = at;
    return offsets;
  }
}

export class RowPageBuilder {
  rowCount = 0;
  byteLength = 0;
  private bytes = Buffer.allocUnsafe(1024);

  constructor(readonly columnCount: number) {}

  addRow(cells: readonly CellOrUnset[]): void {
    for (let column = 0; column < this.columnCount; column++) this.addCell(cells[column]);
    this.rowCount++;
  }

  /** Hands over the rows so far, and starts anew. */
  finish(): RowPage {
    const page = new RowPage(
      this.bytes.subarray(0, this.byteLength),
      this.rowCount,
      this.columnCount,
    );
    this.bytes = Buffer.allocUnsafe(1024);
    this.byteLength = 0;
    this.rowCount = 0;
    return page;
  }

  private addCell(cell: CellOrUnset): void {
    const needed = this.byteLength + 4 + (cell?.length ?? 0);
    if (needed > this.bytes.length) {
      const larger = Buffer.allocUnsafe(Math.max(needed, this.bytes.length * 2));
      this.bytes.copy(larger, 0, 0, this.byteLength);
      this.bytes = larger;
    }
    const absence = cell === undefined ? UNSET_LENGTH : NULL_LENGTH;
    this.bytes.writeInt32BE(cell ? cell.length : absence, this.byteLength);
    if (cell) this.bytes.set(cell, this.byteLength + 4);
    this.byteLength = needed;
  }
}

/** Rows on their way out, from a table or from SQL. The pages can be read once. */
export interface RowSet {
  columns: Column[];
  pages: AsyncIterable<RowPage> | Iterable<RowPage>;
}
