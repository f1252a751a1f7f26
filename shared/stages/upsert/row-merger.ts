import { fullName } from '../../cassandra/table-schema.js';
import { RingsideError } from '../../api/errors.js';
import { type RowPage, RowPageBuilder } from '../../values/row-page.js';
import { rowName } from '../rows/rejections.js';
import type { RowLayout } from '../rows/row-layout.js';
import { showKey } from '../rows/shown-values.js';
import { type CheckedRow, detached, placeOf } from './checked-row.js';
import type { Bucket, RowBuckets } from './row-buckets.js';
import type { StaticCells } from './static-cells.js';

const PAGE_LIMITS = { rows: 5000, bytes: 1 << 20 };

export const isFull = ({ rowCount, byteLength }: RowPageBuilder) =>
  rowCount >= PAGE_LIMITS.rows || byteLength >= PAGE_LIMITS.bytes;

export interface MergeRules {
  layout: RowLayout;
  /** Of a checked row, with its place. */
  columnCount: number;
  /** Whether rows of one key may differ. */
  allowsMerge: boolean;
  /** Unless they may, whether they may not even be alike. */
  refusesRepeats?: boolean;
  /** The locations of the input's files, where it has several. */
  files?: readonly string[];
}

/**
 * Merges the rows of one key, the later over the earlier, before any is written. Sent one by one at
 * a fixed timestamp, the greater value would win and lists would be joined.
 */
export class RowMerger {
  rowsMerged = 0;
  private readonly builder: RowPageBuilder;

  constructor(
    private readonly rules: MergeRules,
    private readonly statics?: StaticCells,
  ) {
    this.builder = new RowPageBuilder(rules.columnCount);
  }

  /** Pages in which no key comes twice. Their reader may recycle them. */
  async *pages(buckets: RowBuckets): AsyncIterable<RowPage> {
    for await (const bucket of buckets.drain()) {
      const merged = new Map<string, CheckedRow>();
      for await (const page of bucket.pages) yield* this.passSingleRows(page, bucket, merged);
      for (const row of merged.values()) {
        this.builder.addRow(row);
        if (isFull(this.builder)) yield this.builder.finish();
      }
    }
    if (this.builder.rowCount > 0) yield this.builder.finish();
  }

  private passSingleRows(page: RowPage, bucket: Bucket, merged: Map<string, CheckedRow>) {
    const full: RowPage[] = [];
    for (let index = 0; index < page.rowCount; index++) {
      if (bucket.mayRepeat(page, index)) this.merge(this.takeApart(page, index), merged);
      else if (this.statics?.hasSurplus) this.builder.addRow(this.takeApart(page, index));
      else this.builder.copyRow(page, index);
      if (isFull(this.builder)) full.push(this.builder.finish());
    }
    return full;
  }

  private takeApart(page: RowPage, index: number): CheckedRow {
    const row = page.rowWithUnset(index, this.rules.columnCount);
    this.statics?.dropSurplus(row);
    return row;
  }

  private merge(later: CheckedRow, merged: Map<string, CheckedRow>): void {
    const identity = this.rules.layout.identityOf(this.rules.layout.keyOf(later));
    const row = merged.get(identity);
    if (!row) return void merged.set(identity, later.map(detached));
    if (!this.rules.allowsMerge) this.requireAlike(row, later);
    this.rowsMerged++;
    later.forEach((cell, column) => {
      if (cell !== undefined) row[column] = detached(cell);
    });
  }

  /** The key counts too: the decimals 1.1 and 1.10 are one row of a partition. */
  private requireAlike(earlier: CheckedRow, later: CheckedRow): void {
    const { table } = this.rules.layout;
    const differing = table.columns.find(({ role }, column) => {
      const [a, b] = [earlier[column], later[column]];
      return role !== 'static' && (a && b ? !a.equals(b) : Boolean(a ?? b));
    });
    if (!differing && !this.rules.refusesRepeats) return;
    const rows = [earlier, later].map((row) => rowName(placeOf(row.at(-1), this.rules.files)));
    const cause = differing ? `, though they differ in "${differing.name}"` : '';
    const key = showKey(table, this.rules.layout.keyOf(later));
    const message = `Rows ${rows.join(' and ')} would become one row of ${fullName(table)}, with the key ${JSON.stringify(key)}${cause}. Only the later would be kept.`;
    throw new RingsideError('rows_would_merge', message, {
      key,
      column: differing?.name,
      cure: {
        kind: 'set-option',
        option: 'allowMerge',
        value: true,
        alternative: 'Choose a key that tells them apart',
      },
    });
  }
}
