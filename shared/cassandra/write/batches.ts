import type { RowWrite } from '../row-write.js';
import type { NodePool } from '../session/node-pool.js';
import type { KeyClaim } from './key-locks.js';
import type { BoundRow } from './row-binder.js';

// The server warns of a batch with over 10 partitions, or with several and over 5 KiB.
const MAX_PARTITIONS = 10;
const MAX_MIXED_WEIGHT = 5000;
const MAX_PARTITION_WEIGHT = 64 << 10;
const MAX_STATEMENTS = 100;

/** One `RowWrite` on its way, or as many rows of a page as fill a batch. */
export interface OutgoingRows {
  /** By which it is reported. */
  indexes: readonly number[];
  /** Where it stands for several rows, gives each alone. */
  split?: () => OutgoingRows[];
  bound: BoundRow;
  isConditional: boolean;
  /** Set where the condition is a `RowWrite`'s, which the writer may have to check itself. */
  write?: RowWrite;
  /** The hash of its partition key, where it has a lock. */
  partition?: number;
  replica: NodePool | undefined;
}

/** A row that waits for its key to be free. */
export interface PendingRow extends OutgoingRows, KeyClaim {
  partition: number;
  /** Whether it needs a request of its own. */
  goesAlone: boolean;
}

/** Rows that go in one request. */
export class Batch<Row = PendingRow> {
  readonly rows: Row[] = [];
  weight = 0;

  private readonly partitions: number[] = [];
  private statements = 0;

  /** The first row always fits. */
  tryToAdd(row: Row, partition: number, rowWeight: number, rowStatements: number): boolean {
    const isNew = !this.partitions.includes(partition);
    const partitions = this.partitions.length + Number(isNew);
    const weight = this.weight + rowWeight;
    const statements = this.statements + rowStatements;
    const fits =
      partitions <= MAX_PARTITIONS &&
      statements <= MAX_STATEMENTS &&
      weight <= (partitions === 1 ? MAX_PARTITION_WEIGHT : MAX_MIXED_WEIGHT);
    if (!fits && this.rows.length > 0) return false;
    if (isNew) this.partitions.push(partition);
    this.rows.push(row);
    this.weight = weight;
    this.statements = statements;
    return true;
  }
}

/** Fills one batch after the other for each destination. */
export class BatchPacker<Row> {
  readonly batches: Batch<Row>[] = [];
  private readonly filling = new Map<NodePool | number | undefined, Batch<Row>>();

  add(
    row: Row,
    destination: NodePool | number | undefined,
    partition: number,
    weight: number,
    statements = 1,
  ): void {
    if (this.filling.get(destination)?.tryToAdd(row, partition, weight, statements)) return;
    this.filling.set(destination, this.addAlone(row, partition, weight, statements));
  }

  addAlone(row: Row, partition: number, weight: number, statements = 1): Batch<Row> {
    const batch = new Batch<Row>();
    batch.tryToAdd(row, partition, weight, statements);
    this.batches.push(batch);
    return batch;
  }
}

/** Packs rows of distinct keys into batches: each for one replica, or with conditions one partition. */
export function packBatches(rows: PendingRow[]): Batch[] {
  const packer = new BatchPacker<PendingRow>();
  for (const row of rows) {
    const { partition, bound } = row;
    const destination = row.isConditional ? partition : row.replica;
    if (row.goesAlone) packer.addAlone(row, partition, bound.weight);
    else packer.add(row, destination, partition, bound.weight, bound.statements.length);
  }
  return packer.batches;
}
