import type { QueryPlan, Sql } from '../../sql/contract.js';
import { drainParts, type PartStore } from '../../store/parts.js';
import { groupPages, type Pages, RowPage } from '../../values/row-page.js';
import type { Tally } from '../framework/tally.js';
import type { Step } from '../framework/worker.js';
import type { BatchQueue } from './batch-queue.js';
import type { Scales } from './batch-results.js';
import type { SourceReader } from './source-reader.js';
import { cutAtLastPartition, type OpenPartition, partitionReader } from './whole-partitions.js';

/** Each lane holds so many rows twice while it waits for its turn. */
const PART_BYTES = 1 << 20;

export interface NumberedSlice {
  index: number;
  slice: unknown;
}

export interface SlicedPosition {
  source: unknown;
  open?: OpenPartition;
}

interface Stepping {
  query: QueryPlan;
  sql: Sql;
  reader: SourceReader;
  queue: BatchQueue;
  parts: PartStore;
  /** Whether the rows of a partition follow each other. Otherwise only a whole slice is sure to hold all. */
  isContiguous: boolean;
}

/** Reads one step of the sliced scan, and hands on the rows that a batch may have. */
export class SliceStepper {
  private readonly scan: number;
  private readonly columnCount: number;

  constructor(private readonly stepping: Stepping) {
    this.scan = stepping.query.slicing!.scan;
    this.columnCount = stepping.query.scans[this.scan]!.selectors.length;
  }

  async step(
    { index, slice }: NumberedSlice,
    from: SlicedPosition | null,
    tally: Tally<Scales>,
  ): Promise<Step<SlicedPosition>> {
    const { query, reader, queue } = this.stepping;
    const { isByPartition } = query.slicing!;
    const read: RowPage[] = [];
    const take = async (pages: AsyncIterable<RowPage>) => {
      if (!isByPartition) return this.addRows(pages, index, tally);
      for await (const page of pages) read.push(page);
    };
    const step = await reader.read(slice, from?.source ?? null, take, queue.lookUps?.batchRows);
    const isLast = step.position === null;
    const rows = RowPage.concat(read, this.columnCount);
    let open: OpenPartition | undefined;
    if (isByPartition && isLast) {
      await this.addPartitions(from?.open?.parts ?? [], rows, index, tally);
    } else if (isByPartition) {
      open = await this.addUpToLastPartition(rows, from?.open, index, tally);
    }
    return { ...step, position: isLast ? null : { source: step.position, open } };
  }

  private async addRows(pages: AsyncIterable<RowPage>, slice: number, tally: Tally<Scales>) {
    const { query, queue } = this.stepping;
    if (!queue.lookUps) {
      // A filter costs a statement, so it takes all the pages at once.
      const groups = query.scans[this.scan]!.choice ? [pages] : groupPages(pages, PART_BYTES);
      for await (const group of groups) {
        const parts = await this.reduced([], { pages: group, areRecyclable: true });
        await queue.add({ parts, rowsRead: 0, slice }, tally);
      }
      return;
    }
    // A file gives more rows at once than their look-ups should.
    const rows = await RowPage.collect(pages, this.columnCount);
    for (let start = 0; start < rows.rowCount;) {
      const chunk = rows.slice(start, start + queue.lookUps.batchRows);
      await queue.add(
        { parts: await this.reduced([], { pages: [chunk] }), rowsRead: chunk.rowCount, slice },
        tally,
      );
      start += chunk.rowCount;
    }
  }

  private async addUpToLastPartition(
    rows: RowPage,
    before: OpenPartition | undefined,
    slice: number,
    tally: Tally<Scales>,
  ): Promise<OpenPartition> {
    const { query, sql, parts, isContiguous } = this.stepping;
    const keyOf = isContiguous ? partitionReader(query.scans[this.scan]!) : () => '';
    const { whole, open } = cutAtLastPartition(rows, before, keyOf);
    await this.addPartitions(whole.parts, whole.rows, slice, tally);
    const part = query.slicing!.partitionFold
      ? await sql.batches(query).foldPages([open.rows])
      : await sql.reducePages(query, this.scan, { pages: [open.rows] });
    return { key: open.key, parts: part ? [...open.parts, await parts.put(part)] : open.parts };
  }

  private async addPartitions(ids: string[], rows: RowPage, slice: number, tally: Tally<Scales>) {
    const { query, sql, queue } = this.stepping;
    if (query.slicing!.partitionFold && ids.length > 0) {
      return queue.addPartials(this.chain(ids, await sql.batches(query).foldPages([rows])), tally);
    }
    return queue.add(
      { parts: await this.reduced(ids, { pages: [rows] }), rowsRead: rows.rowCount, slice },
      tally,
    );
  }

  private async reduced(ids: string[], rows: Pages): Promise<AsyncIterable<Buffer>> {
    const { query, sql } = this.stepping;
    return this.chain(ids, await sql.reducePages(query, this.scan, rows));
  }

  private async *chain(ids: string[], last: Buffer | null): AsyncIterable<Buffer> {
    yield* drainParts(ids, this.stepping.parts);
    if (last) yield last;
  }
}
