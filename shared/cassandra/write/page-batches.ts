import { partitionHashIn } from '../../values/compare.js';
import type { RowPage } from '../../values/row-page.js';
import { UNCHECKED_ROW_BYTES } from '../key-limits.js';
import type { PageInsert } from '../row-write.js';
import type { Gateway } from '../session/gateway.js';
import { BatchPacker, type OutgoingRows } from './batches.js';
import type { BoundRow, PageBinder } from './row-binder.js';

/** Packs rows of a page straight into batches, which spares a lock and several objects for each row. */
export class PageBatches {
  private readonly keyPlaces: readonly number[];
  private readonly partitionPlaces: readonly number[];
  private readonly needsLocks: boolean;

  constructor(
    private readonly insert: PageInsert,
    partitionKeyLength: number,
    private readonly binder: PageBinder,
    private readonly gateway: Gateway,
  ) {
    this.keyPlaces = insert.places.slice(0, insert.keyLength);
    this.partitionPlaces = insert.places.slice(0, partitionKeyLength);
    this.needsLocks = insert.ifNotExists === true || binder.writesStatics;
  }

  keyOf(page: RowPage, row: number): Buffer[] {
    return this.keyPlaces.map((place) => page.cell(row, place)!);
  }

  bindAlone(page: RowPage, row: number): BoundRow {
    return this.binder.bind(page, [row]);
  }

  /** The `others` need a lock, or may pass a limit. */
  sort(page: RowPage, rows: readonly number[]) {
    if (this.needsLocks) return { plain: [], others: rows };
    const plain: number[] = [];
    const others: number[] = [];
    for (const row of rows) {
      const isPlain =
        page.lengthOfAll(row, this.insert.places) <= UNCHECKED_ROW_BYTES &&
        page.lengthOf(row, this.partitionPlaces[0]!) > 0;
      (isPlain ? plain : others).push(row);
    }
    return { plain, others };
  }

  /** Each is made as it is sent. Thousands that wait would outlive a garbage collection. */
  *pack(page: RowPage, rows: readonly number[]): Iterable<OutgoingRows> {
    if (!this.gateway.profile.batchesWrites) {
      for (const row of rows) yield this.outgoing(page, [row]);
      return;
    }
    const packer = new BatchPacker<number>();
    for (const row of rows) {
      const partition = partitionHashIn(page, row, this.partitionPlaces);
      packer.add(row, this.replicaOf(page, row), partition, this.binder.weightOf(page, row));
    }
    for (const batch of packer.batches) yield this.outgoing(page, batch.rows);
  }

  private outgoing(page: RowPage, indexes: number[]): OutgoingRows {
    return {
      indexes,
      bound: this.binder.bind(page, indexes),
      isConditional: false,
      replica: this.replicaOf(page, indexes[0]!),
      split:
        indexes.length > 1 ? () => indexes.map((row) => this.outgoing(page, [row])) : undefined,
    };
  }

  private replicaOf(page: RowPage, row: number) {
    const { cluster } = this.gateway.session;
    if (!cluster.routesByKey) return undefined;
    return cluster.replicaOf(this.keyOf(page, row), this.partitionPlaces.length);
  }
}
