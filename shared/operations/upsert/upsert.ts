import type { PageInsert, WriteOutcome } from '../../cassandra/row-write.js';
import { mapInLanes } from '../../core/concurrency.js';
import type { RejectedRow } from '../../files/contract.js';
import type { RowPage } from '../../values/row-page.js';
import type { Operation } from '../framework/operation.js';
import { count, MAX_NOTES, note, sumTallies } from '../framework/tally.js';
import { tooManyRejections } from '../rows/rejections.js';
import { RowLayout } from '../rows/row-layout.js';
import { stepThroughRows, type StoredPosition } from '../rows/stored-rows.js';
import { rowNumberOf } from './check-input.js';
import { planUpsert, type UpsertPlan } from './upsert-plan.js';
import { upsertOptions, type UpsertRequest } from './upsert-request.js';

/** Rows that follow each other, and are inserted alike. */
interface Stretch {
  insert: PageInsert;
  rows: number[];
}

/** Cuts a page of checked rows where it changes between whole rows and static cells alone. */
function stretchFinder({ table, columnsSet, ttl, ifNotExists, ...plan }: UpsertPlan) {
  const layout = new RowLayout(table);
  const timestamp = plan.timestamp === undefined ? undefined : BigInt(plan.timestamp);
  const insertOf = (keyLength: number, indexes: number[]): PageInsert => ({
    keyLength,
    columns: indexes.map((index) => table.columns[index]!.name),
    places: [...new Array(keyLength).keys(), ...indexes],
    ttl,
    timestamp,
    ifNotExists,
  });
  const statics = columnsSet.filter((index) => table.columns[index]!.role === 'static');
  const staticsOnly = insertOf(layout.partitionKeyLength, statics);
  const wholeRow = insertOf(layout.keyLength, columnsSet);

  return (page: RowPage): Stretch[] => {
    const stretches: Stretch[] = [];
    for (let row = 0; row < page.rowCount; row++) {
      const insert = layout.isStaticOnlyIn(page, row) ? staticsOnly : wholeRow;
      if (stretches.at(-1)?.insert !== insert) stretches.push({ insert, rows: [] });
      stretches.at(-1)!.rows.push(row);
    }
    return stretches;
  };
}

export const upsert: Operation<UpsertRequest, UpsertPlan, string[], StoredPosition> = {
  name: 'upsert',
  options: upsertOptions,
  writeCounts: ['rowsWritten', 'rowsSkipped', 'rowsRejected'],
  plan: planUpsert,

  async worker(plan, context) {
    const { table, checked, maxErrors, extras } = plan;
    const database = await context.database(plan.usage);
    const stretchesOf = stretchFinder(plan);
    const refusedHere: RejectedRow[] = [];
    const listRejected = (refused: RejectedRow[]) =>
      [...checked.rejected, ...refused].sort((a, b) => a.row - b.row).slice(0, MAX_NOTES);

    return {
      step: (parts, position, tally) =>
        stepThroughRows(parts, position, context, async (page) => {
          function report(index: number, outcome: WriteOutcome): void {
            if (outcome.status === 'applied') return count(tally, 'rowsWritten');
            if (outcome.status === 'condition_failed') return count(tally, 'rowsSkipped');
            const row = rowNumberOf(page.cell(index, table.columns.length)!);
            const rejection = { row, column: null, code: outcome.code, message: outcome.message };
            count(tally, 'rowsRejected');
            note(tally, rejection);
            if (refusedHere.length < MAX_NOTES) refusedHere.push(rejection);
          }
          await mapInLanes(stretchesOf(page), Infinity, ({ insert, rows }) =>
            database.insert(table, insert, { page, rows }, report),
          );
        }),

      check({ rowsRejected = 0 }) {
        const total = checked.rowsRejected + rowsRejected;
        if (total > maxErrors) throw tooManyRejections(total, maxErrors, listRejected(refusedHere));
      },

      finish(tallies) {
        const { counts, notes } = sumTallies(tallies);
        const { rowsWritten = 0, rowsSkipped = 0, rowsRejected = 0 } = counts;
        // A row that was merged into a later one counts as written, unless only new keys were to be.
        const mergedAs = plan.ifNotExists ? 'rowsSkipped' : 'rowsWritten';
        const done = { rowsWritten, rowsSkipped };
        if (!extras.dryRun) done[mergedAs] += checked.rowsMerged;
        const summary = {
          ...done,
          rowsRejected: checked.rowsRejected + rowsRejected,
          rejected: listRejected(notes as RejectedRow[]),
          rowsAccepted: checked.rowsAccepted - rowsRejected,
          ...extras,
        };
        return Promise.resolve({ kind: 'summary', summary });
      },
    };
  },
};
