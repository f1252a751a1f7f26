import { LocalParts } from '../../core/parts.js';
import type { Scratch } from '../../core/scratch.js';
import type { CellOrUnset } from '../../values/cql-type.js';
import { type RowPage, RowPageBuilder } from '../../values/row-page.js';
import type { RowLayout } from '../rows/row-layout.js';
import { drainRows, storeRows } from '../rows/stored-rows.js';

const BUCKET_INPUT_BYTES = 1 << 20;
const MAX_BUCKETS = 512;
const BUFFERED_BYTES = 4 << 20;
const PAGE_LIMITS = { rows: 5000, bytes: 1 << 20 };

type Row = CellOrUnset[];

/** By the number of a bucket's row: what stands in its place, or null where nothing does. */
type Replacements = Map<number, Row | null>;

/**
 * Merges the rows of one key, the later over the earlier, before any is written. Sent one by one at
 * a fixed timestamp, the greater value would win and lists would be joined. Rows are dealt into
 * buckets by key, so that only one bucket is in memory at a time.
 */
export class RowBuckets {
  rowsMerged = 0;
  private readonly buckets: { builder: RowPageBuilder; parts: string[] }[];
  private readonly spilled: LocalParts;
  private readonly staticColumns: number[];
  /** Rows that share static cells must meet in one bucket. */
  private readonly hashedKeyLength: number;

  constructor(
    private readonly layout: RowLayout,
    private readonly columnCount: number,
    input: { bytes: number; isConditional: boolean },
    scratch: Scratch,
  ) {
    const { table } = layout;
    const length = Math.min(MAX_BUCKETS, Math.floor(input.bytes / BUCKET_INPUT_BYTES) + 1);
    this.buckets = Array.from({ length }, () => ({
      builder: new RowPageBuilder(columnCount),
      parts: [],
    }));
    this.spilled = new LocalParts(scratch);
    // A conditional row may be skipped, so its static cells must stand or fall with it.
    this.staticColumns = input.isConditional
      ? []
      : table.columns.flatMap(({ role }, index) => (role === 'static' ? [index] : []));
    this.hashedKeyLength =
      this.staticColumns.length > 0 ? layout.partitionKeyLength : layout.keyLength;
  }

  async add(rows: Iterable<Row>): Promise<void> {
    const spillAt = BUFFERED_BYTES / this.buckets.length;
    for (const row of rows) {
      const bucket = this.buckets[this.bucketOf(row)]!;
      bucket.builder.addRow(row);
      if (bucket.builder.byteLength < spillAt) continue;
      const page = bucket.builder.finish();
      bucket.parts.push(...(await storeRows([page], this.spilled)));
      page.recycle();
    }
  }

  /** Pages in which no key comes twice. Each is valid until the next is asked for. */
  async *mergedPages(): AsyncIterable<RowPage> {
    for (const { builder, parts } of this.buckets) {
      const pages: RowPage[] = [];
      for await (const page of drainRows(parts, this.spilled)) pages.push(page);
      pages.push(builder.finish());
      for (const merged of this.paginate(pages, this.merge(pages))) {
        yield merged;
        merged.recycle();
      }
      for (const page of pages) page.recycle();
    }
  }

  private hashOf(row: Row): number {
    const { layout } = this;
    const length = layout.isStaticOnly(row) ? layout.partitionKeyLength : this.hashedKeyLength;
    return layout.hashOf(row, length);
  }

  private bucketOf(row: Row): number {
    return this.hashOf(row) % this.buckets.length;
  }

  /** For each row of the pages, the hash of its key; and the hashes that come more than once. */
  private findRepeats(pages: RowPage[]): { hashes: number[]; repeated: Set<number> } {
    const hashes: number[] = [];
    const key: Row = [];
    for (const page of pages) {
      for (let row = 0; row < page.rowCount; row++) {
        for (let column = 0; column < this.layout.keyLength; column++) {
          key[column] = page.cell(row, column);
        }
        hashes.push(this.hashOf(key));
      }
    }
    const sorted = Int32Array.from(hashes).sort();
    const repeated = new Set<number>();
    for (let at = 1; at < sorted.length; at++) {
      if (sorted[at] === sorted[at - 1]) repeated.add(sorted[at]!);
    }
    return { hashes, repeated };
  }

  /** Only the rows that may have a twin are taken apart. */
  private merge(pages: RowPage[]): Replacements {
    const { hashes, repeated } = this.findRepeats(pages);
    const replacements: Replacements = new Map();
    const rows = new Map<string, Row>();
    const statics = new Map<string, Row>();
    let number = 0;
    for (const page of pages) {
      for (let index = 0; index < page.rowCount; index++, number++) {
        if (!repeated.has(hashes[number]!)) continue;
        const given = Array.from({ length: this.columnCount }, (_, at) =>
          page.cellOrUnset(index, at),
        );
        const identity = this.layout.identityOf(this.layout.keyOf(given));
        const earlier = rows.get(identity);
        const row = earlier ? overlay(earlier, given, given.keys()) : given;
        rows.set(identity, row);
        replacements.set(number, earlier ? null : row);
        if (earlier) this.rowsMerged++;
        if (this.staticColumns.length > 0) this.gatherStatics(row, statics);
      }
    }
    return replacements;
  }

  /** The partition's first row carries its static cells, in their latest form. */
  private gatherStatics(row: Row, carriers: Map<string, Row>): void {
    const partition = this.layout.identityOf(this.layout.partitionKeyOf(row));
    const carrier = carriers.get(partition) ?? row;
    carriers.set(partition, carrier);
    if (carrier === row) return;
    overlay(carrier, row, this.staticColumns);
    for (const column of this.staticColumns) row[column] = undefined;
  }

  private *paginate(pages: RowPage[], replacements: Replacements): Iterable<RowPage> {
    const builder = new RowPageBuilder(this.columnCount);
    let number = 0;
    for (const page of pages) {
      for (let index = 0; index < page.rowCount; index++) {
        const replacement = replacements.get(number++);
        if (replacement === undefined) builder.copyRow(page, index);
        else if (replacement) builder.addRow(replacement);
        if (builder.rowCount >= PAGE_LIMITS.rows || builder.byteLength >= PAGE_LIMITS.bytes) {
          yield builder.finish();
        }
      }
    }
    if (builder.rowCount > 0) yield builder.finish();
  }
}

function overlay(earlier: Row, later: Row, columns: Iterable<number>): Row {
  for (const column of columns) {
    if (later[column] !== undefined) earlier[column] = later[column];
  }
  return earlier;
}
