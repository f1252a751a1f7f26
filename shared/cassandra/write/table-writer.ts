import { RingsideError } from '../../core/errors.js';
import type { Run } from '../../core/run.js';
import { keyIdentity } from '../../values/compare.js';
import type { CqlType } from '../../values/cql-type.js';
import type { Pace } from '../pacing/pacers.js';
import type { RowWrite } from '../row-write.js';
import type { RunCatalog } from '../schema/catalog.js';
import type { Gateway } from '../session/gateway.js';
import { fullName, partitionKey, primaryKey, type TableSchema } from '../table-schema.js';
import { BatchSender, type Report } from './batch-sender.js';
import type { PendingRow } from './batches.js';
import { InFlight } from './in-flight.js';
import { KeyLocks } from './key-locks.js';
import { checkRow } from './rejections.js';
import { type BoundRow, RowBinder } from './row-binder.js';
import { WriteCall } from './write-call.js';

const MAX_REQUESTS = 128;
const BATCHES_PER_NODE = 32;

/** What all writers of a run share, however often it opens the database. */
const sharedByRun = new WeakMap<Run, { inFlight: InFlight; locks: Map<string, KeyLocks> }>();

function sharedState({ run, session, isCosmos }: Gateway, table: TableSchema) {
  const { nodeCount, topology } = session.cluster;
  const requests = isCosmos ? MAX_REQUESTS : Math.min(nodeCount * BATCHES_PER_NODE, MAX_REQUESTS);
  const shared = sharedByRun.get(run) ?? {
    inFlight: new InFlight(requests),
    locks: new Map<string, KeyLocks>(),
  };
  sharedByRun.set(run, shared);
  const tableId = `${topology.identity} ${fullName(table)}`;
  const locks = shared.locks.get(tableId) ?? new KeyLocks();
  shared.locks.set(tableId, locks);
  return { inFlight: shared.inFlight, locks };
}

export class TableWriter {
  private readonly binder: RowBinder;
  private readonly sender: BatchSender;
  private readonly keyTypes: CqlType[];
  private readonly partitionTypes: CqlType[];

  constructor(
    private readonly table: TableSchema,
    private readonly gateway: Gateway,
    pace: Pace,
    private readonly catalog: RunCatalog,
  ) {
    this.binder = new RowBinder(table);
    this.sender = new BatchSender(table, gateway, pace, catalog);
    this.keyTypes = primaryKey(table).map((column) => column.type);
    this.partitionTypes = partitionKey(table).map((column) => column.type);
  }

  /** Claims every key before it first waits, so that the order of calls is the order of writes. */
  async write(writes: readonly RowWrite[], report: Report): Promise<void> {
    const { gateway } = this;
    gateway.run.signal.throwIfAborted();
    const { locks, inFlight } = sharedState(gateway, this.table);
    const call = new WriteCall(locks, inFlight, (rows) => this.sender.send(rows, report));
    const rows: PendingRow[] = [];
    writes.forEach((write, index) => {
      this.refuseRangeDelete(write);
      const bound = this.binder.bind(write);
      const fault = checkRow(write.key, this.partitionTypes.length, bound.bytes, gateway.isCosmos);
      if (fault) report(index, fault);
      else if (bound.statements.length === 0) report(index, { status: 'applied' });
      else rows.push(this.pendingRow(write, index, bound, call));
    });
    if (rows.length === 0) return;
    for (const row of rows) call.add(row);
    await call.finish(this.catalog.confirm(this.table));
  }

  private pendingRow(
    write: RowWrite,
    index: number,
    bound: BoundRow,
    owner: WriteCall,
  ): PendingRow {
    const { key, condition } = write;
    const { keyTypes, partitionTypes, gateway } = this;
    const { length } = partitionTypes;
    const isConditional = condition !== undefined;
    // Conditional writes to one partition only make each other fail and wait.
    const claimsPartition = key.length === length || bound.writesStatics || isConditional;
    const partitionCells = key.length === length ? key : key.slice(0, length);
    return {
      index,
      bound,
      owner,
      partition: keyIdentity(partitionTypes, partitionCells, length),
      row: claimsPartition ? undefined : keyIdentity(keyTypes, key, length),
      isConditional,
      goesAlone: gateway.isCosmos || isConditional || this.binder.isCounterTable,
      replica: gateway.session.cluster.replicaOf(key, length),
    };
  }

  private refuseRangeDelete({ key, changes }: RowWrite): void {
    if (key.length === this.keyTypes.length) return;
    if (key.length !== this.partitionTypes.length) {
      throw new Error('A write needs the whole primary key, or the partition key alone.');
    }
    const deletesRows = changes.some(
      ({ action, columns }) => action === 'delete' && columns.length === 0,
    );
    if (deletesRows && this.gateway.isCosmos) {
      const message = 'On Cosmos DB, rows are deleted by their whole key, not by partition.';
      throw new RingsideError('unsupported', message);
    }
  }
}
