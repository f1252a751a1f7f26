import { LocalParts } from '../../store/parts.js';
import type { Scratch } from '../../store/scratch.js';
import type { CellOrUnset } from '../../values/cql-type.js';
import { pagesInTurn, type RowPage } from '../../values/row-page.js';
import { loadPage } from '../../store/stored-page.js';
import { drainRows } from '../rows/stored-rows.js';
import { RowPiles } from './row-piles.js';

const BUCKET_INPUT_BYTES = 2 << 20;
const MAX_BUCKETS = 512;
const BUFFERED_BYTES = 4 << 20;
const HELD_BYTES = 16 << 20;
const ROWS_BETWEEN_SPILLS = 1000;

export interface Bucket {
  /** In the order of the input. Each is valid until the next is asked for. */
  pages: AsyncIterable<RowPage>;
  /** False where no other row has this one's key, so that it need not be taken apart. */
  mayRepeat(page: RowPage, row: number): boolean;
}

/**
 * Brings the rows of one key together by dealing them into buckets on disk. A bucket has few
 * distinct keys, and a large one is read a page at a time, so memory stays flat however often a key comes.
 */
export class RowBuckets {
  private readonly buckets: RowPiles;
  private readonly spilled: LocalParts;
  private readonly hashCell = Buffer.alloc(4);

  constructor(
    private readonly columnCount: number,
    inputBytes: number,
    scratch: Scratch,
  ) {
    const count = Math.min(MAX_BUCKETS, Math.floor(inputBytes / BUCKET_INPUT_BYTES) + 1);
    this.spilled = new LocalParts(scratch, 0);
    this.buckets = new RowPiles(count, columnCount + 1, this.spilled, BUFFERED_BYTES);
  }

  /** The hash of a row's key becomes its last cell. */
  add(rows: CellOrUnset[][], hashOf: (row: CellOrUnset[]) => number): Promise<void> {
    for (const row of rows) {
      const hash = hashOf(row);
      this.hashCell.writeInt32BE(hash);
      row[this.columnCount] = this.hashCell;
      this.buckets.builderFor(hash).addRow(row);
    }
    return this.buckets.spill();
  }

  /** As `add`, for rows as they lie in a page. */
  async addPage(page: RowPage, hashOf: (row: number) => number): Promise<void> {
    for (let row = 0; row < page.rowCount; row++) {
      const hash = hashOf(row);
      this.hashCell.writeInt32BE(hash);
      this.buckets.builderFor(hash).extendRow(page, row, [this.hashCell]);
      if (row % ROWS_BETWEEN_SPILLS === 0) await this.buckets.spill();
    }
    await this.buckets.spill();
  }

  async *drain(): AsyncIterable<Bucket> {
    for (const { builder, parts, bytes } of this.buckets.piles) {
      const repeats = new RepeatedHashes();
      // A bucket that is too large to hold, as where one key has swollen it, is read twice.
      const isHeld = bytes <= HELD_BYTES;
      const held: RowPage[] = [];
      for (const part of parts) {
        const page = loadPage(await this.spilled.get(part));
        repeats.add(page);
        if (isHeld) held.push(page);
        else page.recycle();
      }
      held.push(builder.finish());
      repeats.add(held.at(-1)!);
      yield {
        pages: this.pagesOf(isHeld ? [] : parts, held),
        mayRepeat: (page, row) => repeats.has(page, row),
      };
      for (const part of isHeld ? parts : []) await this.spilled.release(part);
    }
  }

  async discard(): Promise<void> {
    for (const part of this.buckets.piles.flatMap(({ parts }) => parts)) {
      await this.spilled.release(part);
    }
  }

  private async *pagesOf(parts: string[], held: RowPage[]): AsyncIterable<RowPage> {
    for (const pages of [drainRows(parts, this.spilled), held]) {
      yield* pagesInTurn({ pages, areRecyclable: true });
    }
  }
}

class RepeatedHashes {
  private readonly seen = new Set<number>();
  private readonly repeated = new Set<number>();

  add(page: RowPage): void {
    for (let row = 0; row < page.rowCount; row++) {
      const hash = hashIn(page, row);
      (this.seen.has(hash) ? this.repeated : this.seen).add(hash);
    }
  }

  has(page: RowPage, row: number): boolean {
    return this.repeated.size > 0 && this.repeated.has(hashIn(page, row));
  }
}

function hashIn({ bytes, offsets, columnCount }: RowPage, row: number): number {
  return bytes.readInt32BE(offsets[(row + 1) * columnCount]! - 4);
}
