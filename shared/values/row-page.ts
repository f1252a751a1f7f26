import { borrowBuffer, returnBuffer } from '../core/buffer-pool.js';
import { ByteBuffer, viewOf } from '../core/byte-buffer.js';
import type { Cell, CellOrUnset, Column } from './cql-type.js';

const NULL_LENGTH = -1;
const UNSET_LENGTH = -2;
const NO_BYTES = Buffer.alloc(0);

export function addCell(out: ByteBuffer, cell: CellOrUnset): void {
  if (!cell) return out.addInt32(cell === null ? NULL_LENGTH : UNSET_LENGTH);
  out.addInt32(cell.length);
  out.addBytes(cell);
}

function borrowInt32s(count: number): Int32Array {
  // Node aligns a buffer to eight bytes.
  const { buffer, byteOffset } = borrowBuffer(count * 4);
  return new Int32Array(buffer, byteOffset, count);
}

/**
 * Rows as the native protocol sends them: cell after cell, each a big-endian 32-bit length and
 * then its bytes. A null has the length -1, and an unset cell -2.
 */
export class RowPage {
  private knownView?: DataView;

  constructor(
    public bytes: Buffer,
    readonly rowCount: number,
    readonly columnCount: number,
    private knownOffsets?: Int32Array,
  ) {}

  static of(rows: readonly (readonly CellOrUnset[])[], columnCount: number): RowPage {
    const builder = new RowPageBuilder(columnCount);
    for (const row of rows) builder.addRow(row);
    return builder.finish();
  }

  static ofNoColumns(rowCount: number): RowPage {
    return new RowPage(NO_BYTES, rowCount, 0);
  }

  static concat(pages: readonly RowPage[], columnCount: number): RowPage {
    if (pages.length === 1) return pages[0]!;
    const bytes = Buffer.concat(pages.map((page) => page.bytes));
    return new RowPage(bytes, countRows(pages), columnCount);
  }

  static async collect(pages: RowSet['pages'], columnCount: number): Promise<RowPage> {
    return RowPage.concat(await gatherPages(pages), columnCount);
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
    const { offsets } = this;
    const cell = row * this.columnCount + column;
    const start = offsets[cell]! + 4;
    const end = offsets[cell + 1]!;
    const length = end > start ? end - start : this.bytes.readInt32BE(start - 4);
    if (length >= 0) return this.bytes.subarray(start, end);
    return length === UNSET_LENGTH ? undefined : null;
  }

  /** Changes the page's own bytes, and so those of its slices. */
  unsetIfNull(row: number, column: number): void {
    if (this.lengthOf(row, column) > 0 || this.cellOrUnset(row, column) !== null) return;
    this.bytes.writeInt32BE(UNSET_LENGTH, this.offsets[row * this.columnCount + column]);
  }

  /** 0 for a null or an unset cell, too. */
  lengthOf(row: number, column: number): number {
    const cell = row * this.columnCount + column;
    return this.offsets[cell + 1]! - this.offsets[cell]! - 4;
  }

  /** The sum of `lengthOf` over these columns. */
  lengthOfAll(row: number, columns: readonly number[]): number {
    const { offsets } = this;
    const first = row * this.columnCount;
    let length = 0;
    for (const column of columns) length += offsets[first + column + 1]! - offsets[first + column]!;
    return length - 4 * columns.length;
  }

  /** Adds the cells from `first` up to `end` as they stand here, with their lengths. */
  copyCells(out: ByteBuffer, row: number, first: number, end: number): void {
    const { offsets } = this;
    const cell = row * this.columnCount;
    out.addFromView(this.view, offsets[cell + first]!, offsets[cell + end]!);
  }

  row(row: number): Cell[] {
    const cells: Cell[] = [];
    for (let column = 0; column < this.columnCount; column++) cells.push(this.cell(row, column));
    return cells;
  }

  /** As `row`, and tells unset cells from nulls. */
  rowWithUnset(row: number, length = this.columnCount): CellOrUnset[] {
    const cells: CellOrUnset[] = [];
    for (let column = 0; column < length; column++) cells.push(this.cellOrUnset(row, column));
    return cells;
  }

  rows(): Cell[][] {
    return Array.from({ length: this.rowCount }, (_, row) => this.row(row));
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

  /**
   * Lets later pages have its memory. Only for whoever has read or made the page, once no cell or
   * slice of it is in use.
   */
  recycle(): void {
    returnBuffer(this.bytes);
    if (this.knownOffsets) returnBuffer(this.knownOffsets);
    this.bytes = NO_BYTES;
    this.knownOffsets = undefined;
    this.knownView = undefined;
  }

  private get view(): DataView {
    return (this.knownView ??= viewOf(this.bytes));
  }

  private findOffsets(): Int32Array {
    const cellCount = this.rowCount * this.columnCount;
    const offsets = borrowInt32s(cellCount + 1);
    const { view } = this;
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

export async function gatherPages(pages: RowSet['pages']): Promise<RowPage[]> {
  const all: RowPage[] = [];
  for await (const page of pages) all.push(page);
  return all;
}

/** Each group but the last has at least so many bytes. */
export async function* groupPages(pages: RowSet['pages'], bytes: number): AsyncIterable<RowPage[]> {
  let group: RowPage[] = [];
  let size = 0;
  for await (const page of pages) {
    group.push(page);
    size += page.bytes.length;
    if (size < bytes) continue;
    yield group;
    [group, size] = [[], 0];
  }
  if (group.length > 0) yield group;
}

export const countRows = (pages: readonly RowPage[]): number =>
  pages.reduce((total, page) => total + page.rowCount, 0);

export class RowPageBuilder {
  rowCount = 0;
  private readonly cells = new ByteBuffer();

  constructor(readonly columnCount: number) {}

  get byteLength(): number {
    return this.cells.length;
  }

  addRow(cells: readonly CellOrUnset[]): void {
    for (let column = 0; column < this.columnCount; column++) addCell(this.cells, cells[column]);
    this.rowCount++;
  }

  copyRow(page: RowPage, row: number): void {
    page.copyCells(this.cells, row, 0, this.columnCount);
    this.rowCount++;
  }

  /** It has as many columns. */
  addPage(page: RowPage): void {
    this.cells.addBytes(page.bytes);
    this.rowCount += page.rowCount;
  }

  /** The page's row, and then these cells. */
  extendRow(page: RowPage, row: number, added: readonly CellOrUnset[]): void {
    page.copyCells(this.cells, row, 0, page.columnCount);
    for (const cell of added) addCell(this.cells, cell);
    this.rowCount++;
  }

  /** Lends the rows so far until `use` has ended, and then starts anew in the same memory. */
  async flush(use: (page: RowPage) => Promise<void>): Promise<void> {
    await use(new RowPage(this.cells.contents(), this.rowCount, this.columnCount));
    this.cells.length = 0;
    this.rowCount = 0;
  }

  /** Hands over the rows so far, and starts anew. */
  finish(): RowPage {
    const page = new RowPage(this.cells.take(), this.rowCount, this.columnCount);
    this.rowCount = 0;
    return page;
  }
}

/** Rows on their way out, from a table or from SQL. The pages can be read once. */
export interface RowSet extends Pages {
  columns: Column[];
}

export interface Pages {
  pages: AsyncIterable<RowPage> | Iterable<RowPage>;
  /** Whether nothing else holds the pages, so that their reader may recycle them. */
  areRecyclable?: boolean;
}

/** Each page is valid until the next is asked for. */
export async function* pagesInTurn({ pages, areRecyclable }: Pages): AsyncGenerator<RowPage, void> {
  for await (const page of pages) {
    yield page;
    if (areRecyclable) page.recycle();
  }
}
