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
      bucket.parts.push(...(await storeRows([bucket.builder.finish()], this.spilled)));
    }
  }

  /** Pages in which no key comes twice. */
  async *mergedPages(): AsyncIterable<RowPage> {
    for (const { builder, parts } of this.buckets) {
      const rows = new Map<string, Row>();
      const statics = new Map<string, Row>();
      for await (const page of drainRows(parts, this.spilled)) this.merge(page, rows, statics);
      this.merge(builder.finish(), rows, statics);
      yield* this.paginate(rows.values());
    }
  }

  private bucketOf(row: Row): number {
    if (this.buckets.length === 1) return 0;
    const identity = this.layout.identityOf(row.slice(0, this.hashedKeyLength) as Buffer[]);
    let hash = 0;
    for (let index = 0; index < identity.length; index++) {
      hash = Math.imul(hash ^ identity.charCodeAt(index), 0x01000193);
    }
    return (hash >>> 8) % this.buckets.length;
  }

  private merge(page: RowPage, rows: Map<string, Row>, statics: Map<string, Row>): void {
    for (let index = 0; index < page.rowCount; index++) {
      let row: Row = [];
      for (let column = 0; column < this.columnCount; column++)
        row.push(page.cellOrUnset(index, column));
      const identity = this.layout.identityOf(this.layout.keyOf(row));
      const earlier = rows.get(identity);
      if (earlier) {
        this.rowsMerged++;
        row = overlay(earlier, row, row.keys());
      } else {
        rows.set(identity, row);
      }
      if (this.staticColumns.length > 0) this.gatherStatics(row, statics);
    }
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

  private *paginate(rows: Iterable<Row>): Iterable<RowPage> {
    const builder = new RowPageBuilder(this.columnCount);
    for (const row of rows) {
      builder.addRow(row);
      if (builder.rowCount >= PAGE_LIMITS.rows || builder.byteLength >= PAGE_LIMITS.bytes)
        yield builder.finish();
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
