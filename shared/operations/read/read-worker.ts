import type { ScanPosition, ScanSlice } from '../../cassandra/scan-spec.js';
import { RingsideError } from '../../core/errors.js';
import { openSql } from '../../sql/open-sql.js';
import type { RowPage, RowSet } from '../../values/row-page.js';
import type { OperationContext } from '../framework/context.js';
import type { Answer, Step, Worker } from '../framework/operation.js';
import { StepBudget } from '../framework/step-budget.js';
import { count, note, sumTallies, type Tally } from '../framework/tally.js';
import type { SelectionReader } from '../rows/selection.js';
import { drainRows, storeRows } from '../rows/stored-rows.js';
import { writeCursor } from './cursor.js';
import type { ReadPlan } from './read-plan.js';
import { takeRows } from './take-rows.js';

/** A JSON page ends early, with a cursor, once it is this large or has taken this long. */
const PAGE_LIMITS = { bytes: 16 << 20, milliseconds: 30_000 };
/** No format packs more than this into an answer, and an instance's disk must hold both. */
const MAX_REQUEST_BYTES = 400 << 20;

export interface ReadPosition {
  scan: ScanPosition;
  rowsKept: number;
  bytesKept: number;
}

export class ReadWorker implements Worker<ReadPlan, ScanSlice, ReadPosition> {
  private readonly isSorted: boolean;
  private readonly mayGiveCursor: boolean;

  constructor(
    private readonly plan: ReadPlan,
    private readonly reader: SelectionReader,
    private readonly context: OperationContext,
  ) {
    this.isSorted = plan.sortKeys.length > 0;
    this.mayGiveCursor = plan.paging !== null && plan.rowsWanted !== plan.paging.rowsLeft;
  }

  async step(
    slice: ScanSlice,
    position: ReadPosition | null,
    tally: Tally,
  ): Promise<Step<ReadPosition>> {
    const { plan } = this;
    const wanted = this.isSorted ? Infinity : (plan.rowsWanted ?? Infinity);
    const budget = new StepBudget(this.context);
    const pages: RowPage[] = [];
    let scan = position?.scan ?? plan.paging?.start ?? null;
    let { rowsKept = 0, bytesKept = 0 } = position ?? {};
    let progress: number | undefined;
    let isFull: boolean;
    do {
      const missing = wanted - rowsKept;
      const taken = await takeRows(this.reader, slice, scan, {
        matches: missing,
        rowsToAsk: Math.min(plan.selection.expressions ? Infinity : missing, budget.rowsLeft),
        columnCount: plan.columns.length,
        endsOnPagingState: this.mayGiveCursor && !plan.snapshot,
      });
      for (const page of taken.pages) {
        pages.push(page);
        rowsKept += page.rowCount;
        bytesKept += page.bytes.length;
      }
      scan = taken.next;
      progress = taken.scanned.progress;
      budget.spend(taken.scanned.page);
      isFull = rowsKept >= wanted || this.isPageOver(bytesKept);
    } while (scan && !isFull && !budget.isSpent);

    await this.keep(pages, tally);
    if (scan && isFull) note(tally, scan);
    return { position: scan && !isFull ? { scan, rowsKept, bytesKept } : null, progress };
  }

  check({ bytesKept = 0 }: Tally['counts']): void {
    if (this.context.mode !== 'request' || bytesKept <= MAX_REQUEST_BYTES) return;
    const message =
      'These rows are more than one request can hold. Ask for fewer, or send the header "Prefer: respond-async" to run it as a job.';
    throw new RingsideError('answer_too_large', message);
  }

  async finish(tallies: Tally[]): Promise<Answer> {
    const { columns, answerColumnCount, rowsWanted, paging, sortKeys } = this.plan;
    const { parts, notes, counts } = sumTallies(tallies);
    const { rowsKept = 0 } = counts;
    const found: RowSet = { columns, pages: drainRows(parts, this.context.run.parts) };
    if (!this.isSorted) {
      const [position] = notes as ScanPosition[];
      return {
        kind: 'rows',
        rows: found,
        next: position ? this.cursorAfter(rowsKept, position) : null,
      };
    }

    const offset = paging?.rowsReturned ?? 0;
    const sql = await openSql(this.context.run);
    const sorted = sql.sortRows(found, sortKeys, { offset, limit: rowsWanted ?? undefined });
    const rows = {
      columns: columns.slice(0, answerColumnCount),
      pages: firstColumns(sorted, answerColumnCount),
    };
    const hasMore = rowsWanted !== null && rowsKept > offset + rowsWanted;
    return { kind: 'rows', rows, next: hasMore ? this.cursorAfter(rowsWanted, null) : null };
  }

  private isPageOver(bytesKept: number): boolean {
    if (!this.plan.paging || this.isSorted) return false;
    return (
      bytesKept >= PAGE_LIMITS.bytes || this.context.run.stats.elapsedMs >= PAGE_LIMITS.milliseconds
    );
  }

  /** Of a sorted read, only the rows that could be among the first need to be stored. */
  private async keep(pages: RowPage[], tally: Tally): Promise<void> {
    const { columns, sortKeys, rowsWanted, paging } = this.plan;
    const rowCount = pages.reduce((total, page) => total + page.rowCount, 0);
    const limit = (paging?.rowsReturned ?? 0) + (rowsWanted ?? Infinity);
    let kept = pages;
    if (this.isSorted && rowCount > limit) {
      const sql = await openSql(this.context.run);
      kept = [];
      for await (const page of sql.sortRows({ columns, pages }, sortKeys, { offset: 0, limit }))
        kept.push(page);
    }
    tally.parts.push(...(await storeRows(kept, this.context.run.parts)));
    count(tally, 'rowsKept', rowCount);
    for (const page of kept) count(tally, 'bytesKept', page.bytes.length);
  }

  private cursorAfter(rowsGiven: number, position: ScanPosition | null): string | null {
    const { paging } = this.plan;
    if (!paging || rowsGiven === paging.rowsLeft) return null;
    const cursor = {
      now: paging.now,
      rowsReturned: paging.rowsReturned + rowsGiven,
      position: position && { ...position },
    };
    return writeCursor(cursor, paging.digest);
  }
}

async function* firstColumns(
  pages: AsyncIterable<RowPage>,
  columnCount: number,
): AsyncIterable<RowPage> {
  for await (const page of pages) yield page.pick(undefined, columnCount);
}
