import type { ScanSlice } from '../../cassandra/scan-spec.js';
import type { Batches, Sql } from '../../sql/contract.js';
import { type PartFile, sizeOfFiles } from '../../sql/loading/part-files.js';
import type { OperationContext } from '../framework/context.js';
import { slicesOfKeys } from './look-ups.js';
import { isInHand, openSource } from './planned-source.js';
import type { QueryInput } from './query-input.js';

/** Each may lead to a large partition. */
const FIRST_BATCH_ROWS = 2;
/** Their look-ups take about as long as a step should. */
const MAX_BATCH_ROWS = 10_000;
const MAX_GROWTH = 8;

/** Reads, for one batch of the sliced scan, the rows of other tables that its keys lead to. */
export class BatchLookUps {
  /** How many rows a batch should have, so that it is of a step's size with all that it looks up. */
  batchRows = FIRST_BATCH_ROWS;

  constructor(
    private readonly input: QueryInput,
    private readonly sql: Sql,
    private readonly batches: Batches,
    private readonly context: OperationContext,
  ) {}

  /** Gives the files of each scan of the batch, its own too. `rowsRead` are those that it came from. */
  async complete(own: PartFile[], rowsRead: number): Promise<Map<number, PartFile[]>> {
    const { scans, slicing } = this.input.query;
    const byScan = new Map([[slicing!.scan, own]]);
    for (const [from, files] of byScan) {
      for (const [scan, { lookUp }] of scans.entries()) {
        if (lookUp?.isPerBatch && lookUp.from === from) {
          byScan.set(scan, await this.lookUp(scan, files));
        }
      }
    }
    const { bytes } = sizeOfFiles([...byScan.values()].flat());
    const fitting = Math.ceil((rowsRead * this.context.stepLimits.bytes) / Math.max(bytes, 1));
    const most = Math.max(this.batchRows, rowsRead * MAX_GROWTH);
    if (rowsRead > 0) this.batchRows = Math.min(fitting, most, MAX_BATCH_ROWS);
    return byScan;
  }

  /** All the keys come first, so that no SQL process waits for the database. */
  private async keysIn(scan: number, sourceFiles: PartFile[]): Promise<ScanSlice[]> {
    const values = await this.batches.keysIn(scan, sourceFiles);
    const slices: ScanSlice[] = [];
    for await (const slice of slicesOfKeys(this.input.query.scans[scan]!, values!)) {
      slices.push(slice);
    }
    return slices;
  }

  private async lookUp(scan: number, sourceFiles: PartFile[]): Promise<PartFile[]> {
    const { input, sql, batches, context } = this;
    if (sourceFiles.length === 0) return [];
    const own = input.query.scans[scan]!;
    const source = input.sources[scan]!;
    const reader = await openSource(source, own, context);
    const slices = isInHand(source) ? await reader.slices(1) : await this.keysIn(scan, sourceFiles);
    const files: PartFile[] = [];
    for (const slice of slices) {
      let position: unknown = null;
      do {
        ({ position } = await reader.read(slice, position, async (pages) => {
          const part = await sql.reducePages(input.query, scan, { pages, areRecyclable: true });
          if (part) files.push(batches.load(part));
        }));
      } while (position !== null);
    }
    return files;
  }
}
