import { Semaphore } from '../../core/concurrency.js';
import type { Batches, Sql } from '../../sql/contract.js';
import { type PartFile, sizeOfFiles } from '../../sql/loading/part-files.js';
import { drainParts } from '../../store/parts.js';
import type { Column } from '../../values/cql-type.js';
import type { RowSet } from '../../values/row-page.js';
import type { OperationContext } from '../framework/context.js';
import { count, type Tally } from '../framework/tally.js';
import { AverageRounding } from './average-rounding.js';
import { BatchLookUps } from './batch-look-ups.js';
import { type Scales, storeBatchRows } from './batch-results.js';
import type { Gathered, QueryInput } from './query-input.js';

/** Each batch pays for a statement and for joining the small tables, so it takes several steps' rows. */
const STEPS_PER_BATCH = 4;
const BATCH_SHARE_OF_DISK = 1 / 8;

/** Parts of the sliced scan that must go into one batch. */
export interface SliceRows {
  parts: AsyncIterable<Buffer>;
  rowsRead: number;
  /** The number of their slice. */
  slice: number;
}

/** Collects the rows of the sliced scan into batches, runs the query on each, and stores its result. */
export class BatchQueue {
  readonly lookUps?: BatchLookUps;
  readonly rounding = new AverageRounding();
  /** The bytes of the results so far. Undefined until a batch has run. */
  resultBytes?: number;
  private readonly held: { slice: number; file: PartFile }[] = [];
  private readonly turn = new Semaphore(1);
  private readonly batches: Batches;
  private readonly sliced: number;
  private loadingShared?: Promise<PartFile[][]>;
  private findingColumns?: Promise<Column[]>;

  constructor(
    input: QueryInput,
    private readonly gathered: Gathered,
    sql: Sql,
    private readonly context: OperationContext,
  ) {
    this.batches = sql.batches(input.query);
    const looksUp = input.query.scans.some(({ lookUp }) => lookUp?.isPerBatch);
    if (looksUp) this.lookUps = new BatchLookUps(input, sql, this.batches, context);
    this.sliced = input.query.slicing!.scan;
  }

  async add({ parts, rowsRead, slice }: SliceRows, tally: Tally<Scales>): Promise<void> {
    if (this.lookUps) {
      const byScan = await this.lookUps.complete(await this.load(parts), rowsRead);
      return this.turn.use(() => this.run(byScan, tally));
    }
    // A lane waits here with its rows in memory, so the disk holds one batch.
    await this.turn.use(async () => {
      for (const file of await this.load(parts)) this.held.push({ slice, file });
      const { stepLimits, run } = this.context;
      const room = run.budget.disk.totalBytes * BATCH_SHARE_OF_DISK;
      const { bytes } = sizeOfFiles(this.held.map(({ file }) => file));
      if (bytes >= Math.min(stepLimits.bytes * STEPS_PER_BATCH, room)) await this.flush(tally);
    });
  }

  /** For whole partitions that have been folded into partial aggregates. */
  addPartials(partials: AsyncIterable<Buffer>, tally: Tally<Scales>): Promise<void> {
    return this.turn.use(() =>
      this.batches.runOnPartials(partials, (result) => this.keep(result, tally)),
    );
  }

  /** Runs the rows that are waiting. No other call may be under way. */
  flush(tally: Tally<Scales>): Promise<void> {
    return this.run(this.takeHeld(), tally);
  }

  /** Where the rows that are waiting are all there are. */
  async answerAtOnce(): Promise<RowSet> {
    return this.batches.answerOn(await this.withShared(this.takeHeld()));
  }

  /** Those of the answer. */
  columns(): Promise<Column[]> {
    return (this.findingColumns ??= this.batches.answerOn([]).then(({ columns }) => columns));
  }

  private takeHeld(): Map<number, PartFile[]> {
    const inOrder = this.held.splice(0).sort((a, b) => a.slice - b.slice);
    return new Map([[this.sliced, inOrder.map(({ file }) => file)]]);
  }

  private async run(byScan: Map<number, PartFile[]>, tally: Tally<Scales>): Promise<void> {
    const files = [...byScan.values()].flat();
    if (files.length === 0) return;
    await this.keep(await this.batches.run(await this.withShared(byScan)), tally);
    await this.batches.remove(files);
  }

  private async keep(result: RowSet | Buffer, tally: Tally<Scales>): Promise<void> {
    const { run } = this.context;
    this.rounding.add(this.batches.averageScales, tally);
    const before = tally.counts.bytesOfBatches ?? 0;
    if (Buffer.isBuffer(result)) {
      count(tally, 'bytesOfBatches', result.length);
      tally.parts.push(await run.parts.put(result));
    } else {
      await storeBatchRows(result, await this.columns(), tally, run);
    }
    this.resultBytes = (this.resultBytes ?? 0) + tally.counts.bytesOfBatches! - before;
  }

  /** What goes to every slice is loaded once for a worker. */
  private async withShared(byScan: Map<number, PartFile[]>): Promise<PartFile[][]> {
    const load = (ids: string[] | null) => this.load(drainParts(ids ?? [], this.context.run.parts));
    const shared = await (this.loadingShared ??= Promise.all(this.gathered.parts.map(load)));
    return shared.map((files, scan) => byScan.get(scan) ?? files);
  }

  private async load(parts: AsyncIterable<Buffer>): Promise<PartFile[]> {
    const files: PartFile[] = [];
    for await (const part of parts) files.push(this.batches.load(part));
    return files;
  }
}
