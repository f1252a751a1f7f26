import { RingsideError } from '../../api/errors.js';
import { getOrInsert } from '../../core/memo.js';
import { keyHash } from '../../values/compare.js';
import type { CqlType } from '../../values/cql-type.js';
import type { Pace } from '../pacing/pace.js';
import {
  deletesRow,
  type OutcomeListener,
  type PageInsert,
  type PageRows,
  type RowWrite,
} from '../row-write.js';
import type { Catalog } from '../schema/catalog.js';
import type { Gateway } from '../session/gateway.js';
import { fullName, partitionKey, primaryKey, type TableSchema } from '../table-schema.js';
import { BatchSender } from './batch-sender.js';
import type { OutgoingRows, PendingRow } from './batches.js';
import { Conditions } from './conditions.js';
import { KeyLocks } from './key-locks.js';
import { PageBatches } from './page-batches.js';
import { checkRow } from './rejections.js';
import { type BoundRow, RowBinder } from './row-binder.js';
import { WriteScheduler, writeWindow } from './write-scheduler.js';

const MAX_REQUESTS = 128;
const BATCHES_PER_NODE = 96;

interface SingleRow {
  index: number;
  key: readonly Buffer[];
  bound: BoundRow;
  isConditional: boolean;
}

/** What all writers of a run share, however often it opens the database. */
function sharedState({ run, session, profile }: Gateway, table: TableSchema) {
  const { nodeCount, topology } = session.cluster;
  const requests = Math.min(
    profile.batchesWrites ? nodeCount * BATCHES_PER_NODE : Infinity,
    MAX_REQUESTS,
  );
  return {
    window: run.once(writeWindow, () => writeWindow(requests)),
    locks: run.once(`locks of ${topology.identity} ${fullName(table)}`, () => new KeyLocks()),
  };
}

export class TableWriter {
  private readonly binder: RowBinder;
  private readonly conditions: Conditions;
  private readonly sender: BatchSender;
  private readonly keyTypes: CqlType[];
  private readonly partitionKeyLength: number;
  private readonly pageBatches = new WeakMap<PageInsert, PageBatches>();

  constructor(
    private readonly table: TableSchema,
    private readonly gateway: Gateway,
    pace: Pace,
    private readonly catalog: Catalog,
  ) {
    this.binder = new RowBinder(table);
    this.conditions = new Conditions(table, gateway.profile);
    this.sender = new BatchSender(this.binder, this.conditions, gateway, pace, catalog);
    this.keyTypes = primaryKey(table).map((column) => column.type);
    this.partitionKeyLength = partitionKey(table).length;
  }

  write(writes: readonly RowWrite[], report: OutcomeListener): Promise<void> {
    return this.send(report, (owner) =>
      writes.flatMap((write, index) => {
        this.refuseRangeDelete(write);
        const isConditional = write.condition !== undefined;
        const bound = this.binder.bind(isConditional ? this.conditions.forServer(write) : write);
        const row = { index, key: write.key, bound, isConditional };
        return this.pending(row, owner, report, isConditional ? write : undefined) ?? [];
      }),
    );
  }

  insert(insert: PageInsert, { page, rows }: PageRows, report: OutcomeListener): Promise<void> {
    const { binder, partitionKeyLength, gateway } = this;
    const open = () =>
      new PageBatches(insert, partitionKeyLength, binder.pageBinder(insert), gateway);
    const pages = getOrInsert(this.pageBatches, insert, open);
    const isConditional = insert.ifNotExists ?? false;
    const { plain, others } = pages.sort(page, rows);
    const singles = (owner: WriteScheduler) =>
      others.flatMap((index) => {
        const [key, bound] = [pages.keyOf(page, index), pages.bindAlone(page, index)];
        return this.pending({ index, key, bound, isConditional }, owner, report) ?? [];
      });
    return this.send(report, singles, plain.length > 0 ? pages.pack(page, plain) : undefined);
  }

  /** Claims every key before it first waits, so that the order of calls is the order of writes. */
  private async send(
    report: OutcomeListener,
    rowsFor: (owner: WriteScheduler) => PendingRow[],
    uncontested?: Iterable<OutgoingRows>,
  ): Promise<void> {
    const { locks, window } = sharedState(this.gateway, this.table);
    const owner = new WriteScheduler(locks, window, (rows) => this.sender.send(rows, report));
    const rows = rowsFor(owner);
    if (rows.length === 0 && !uncontested) return;
    for (const row of rows) owner.add(row);
    await owner.finish(this.catalog.confirm(this.table), uncontested);
  }

  /** Undefined where the row needs no request, and has been reported. */
  private pending(
    { index, key, bound, isConditional }: SingleRow,
    owner: WriteScheduler,
    report: OutcomeListener,
    write?: RowWrite,
  ): PendingRow | undefined {
    const { gateway, keyTypes, partitionKeyLength: length } = this;
    const fault = checkRow(key, length, bound.bytes, gateway.profile);
    if (fault || bound.statements.length === 0) {
      report(index, fault ?? { status: 'applied' });
      return undefined;
    }
    const hasLoneCondition = isConditional && !(write && this.conditions.mayShareBatch(write));
    // Conditional requests to one partition only make each other fail and wait.
    const claimsPartition =
      key.length === length ||
      key.length < keyTypes.length ||
      bound.writesStatics ||
      hasLoneCondition;
    return {
      indexes: [index],
      bound,
      owner,
      partition: keyHash(keyTypes, key, length, length),
      row: claimsPartition ? undefined : keyHash(keyTypes, key, length, key.length),
      isConditional,
      write,
      goesAlone: !gateway.profile.batchesWrites || hasLoneCondition || this.binder.isCounterTable,
      replica: gateway.session.cluster.replicaOf(key, length),
    };
  }

  private refuseRangeDelete({ key, range, changes }: RowWrite): void {
    if (key.length === this.keyTypes.length) return;
    if (key.length !== this.partitionKeyLength && !range) {
      throw new Error('A write needs the whole primary key, or the partition key alone.');
    }
    const { profile } = this.gateway;
    if (changes.some(deletesRow) && !profile.deletesRanges) {
      const message = `On ${profile.name}, rows are deleted by their whole key, not by partition.`;
      throw new RingsideError('unsupported', message);
    }
  }
}
