import type { ScanPosition, ScanSlice } from '../../cassandra/scan-spec.js';
import { RingsideError } from '../../core/errors.js';
import type { RowPage } from '../../values/row-page.js';
import type { OperationContext } from '../framework/context.js';
import { type Outcome, stageOf, type Step, type Worker } from '../framework/operation.js';
import { StepBudget } from '../framework/step-budget.js';
import { count, pickCounts, sumTallies, type Tally } from '../framework/tally.js';
import type { SelectedPage, SelectionReader } from '../rows/selection.js';
import {
  slicesOfParts,
  stepThroughRows,
  type StoredPosition,
  storeRows,
} from '../rows/stored-rows.js';
import type { ChangePlan, ChangeSlice } from './change-request.js';

/** What tells an update from a delete. */
export interface RowChanger {
  /** The counts of the answer. */
  counts: readonly string[];
  reader: Pick<SelectionReader, 'read'>;
  /** One row for each match, with all that its write needs, so that it is never computed again. */
  prepare(selected: SelectedPage): RowPage;
  write(prepared: RowPage, tally: Tally): Promise<void>;
}

export interface ChangePosition {
  /** Where finding goes on; null once it is over. */
  scan: ScanPosition | null;
  /** Rows that were found and are still to be written. */
  pending?: { parts: string[]; position: StoredPosition | null };
  progress?: number;
}

/** Finds rows and then writes them. No step does both, so a checkpoint always lies between. */
export class ChangeWorker<Details> implements Worker<
  ChangePlan<Details>,
  ChangeSlice,
  ChangePosition
> {
  constructor(
    private readonly plan: ChangePlan<Details>,
    private readonly changer: RowChanger,
    private readonly context: OperationContext,
  ) {}

  step(
    slice: ChangeSlice,
    position: ChangePosition | null,
    tally: Tally,
  ): Promise<Step<ChangePosition>> {
    if (position?.pending) return this.write(position, tally);
    if (!Array.isArray(slice)) return this.find(slice, position?.scan ?? null, tally);
    return this.write({ scan: null, pending: { parts: slice, position: null } }, tally);
  }

  check({ rowsMatched = 0 }: Tally['counts']): void {
    const { maxRows } = this.plan;
    if (maxRows === undefined || rowsMatched <= maxRows) return;
    const message = `At least ${rowsMatched} rows match, and maxRows is ${maxRows}. Nothing was changed. Narrow the condition, or raise maxRows.`;
    throw new RingsideError('too_many_rows', message);
  }

  finish(tallies: Tally[]): Promise<Outcome<ChangePlan<Details>, ChangeSlice>> {
    const { plan } = this;
    const { counts, parts } = sumTallies(tallies);
    const rowsMatched = plan.rowsMatched ?? counts.rowsMatched ?? 0;
    if (parts.length > 0) {
      const writing: ChangePlan<Details> = { ...plan, phase: 'write', rowsMatched };
      return Promise.resolve({
        kind: 'stage',
        stage: stageOf([plan.target], writing, slicesOfParts(parts, this.context.maxSlices)),
      });
    }
    const summary = {
      ...pickCounts(counts, this.changer.counts),
      rowsMatched,
      dryRun: plan.dryRun || undefined,
    };
    return Promise.resolve({ kind: 'summary', summary });
  }

  private async find(
    slice: ScanSlice,
    from: ScanPosition | null,
    tally: Tally,
  ): Promise<Step<ChangePosition>> {
    const budget = new StepBudget(this.context);
    const found: RowPage[] = [];
    let scan = from;
    let progress: number | undefined;
    do {
      const selected = await this.changer.reader.read(slice, scan, budget.rowsLeft);
      ({ next: scan, progress } = selected.scanned);
      budget.spend(selected.scanned.page);
      const prepared = this.changer.prepare(selected);
      count(tally, 'rowsMatched', prepared.rowCount);
      if (!this.plan.dryRun) found.push(prepared);
    } while (scan && !budget.isSpent);

    const parts = await storeRows(found, this.context.run.parts);
    if (this.plan.phase === 'find-and-write' && parts.length > 0) {
      return { position: { scan, pending: { parts, position: null }, progress }, progress };
    }
    tally.parts.push(...parts);
    return { position: scan && { scan }, progress };
  }

  private async write(
    { scan, pending, progress }: ChangePosition,
    tally: Tally,
  ): Promise<Step<ChangePosition>> {
    const { parts, position } = pending!;
    const step = await stepThroughRows(parts, position, this.context, (chunk) =>
      this.changer.write(chunk, tally),
    );
    const rest = step.position && { scan, pending: { parts, position: step.position }, progress };
    return {
      position: rest ?? (scan && { scan }),
      progress: this.plan.phase === 'write' ? step.progress : progress,
    };
  }
}
