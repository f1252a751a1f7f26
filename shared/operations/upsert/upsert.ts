import type { RowWrite, WriteCondition } from '../../cassandra/row-write.js';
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

/** Makes the write for a row of a page of checked rows. */
function writeMaker({
  table,
  columnsSet,
  ttl,
  ifNotExists,
  ...plan
}: UpsertPlan): (page: RowPage, row: number) => RowWrite {
  const layout = new RowLayout(table);
  const timestamp = plan.timestamp === undefined ? undefined : BigInt(plan.timestamp);
  const condition: WriteCondition | undefined = ifNotExists ? { kind: 'absent' } : undefined;
  const shapeOf = (indexes: number[]) => ({
    indexes,
    columns: indexes.map((index) => table.columns[index]!.name),
  });
  const wholeRow = shapeOf(columnsSet);
  const staticsOnly = shapeOf(
    columnsSet.filter((index) => table.columns[index]!.role === 'static'),
  );

  return (page, row) => {
    const keyCells = [];
    for (let column = 0; column < layout.keyLength; column++) keyCells.push(page.cell(row, column));
    const { indexes, columns } = layout.isStaticOnly(keyCells) ? staticsOnly : wholeRow;
    const cells = indexes.map((column) => page.cellOrUnset(row, column));
    return {
      key: layout.keyOf(keyCells),
      changes: [{ action: 'insert', columns, cells, ttl, timestamp }],
      condition,
    };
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
    const writeOf = writeMaker(plan);
    const refusedHere: RejectedRow[] = [];
    const listRejected = (refused: RejectedRow[]) =>
      [...checked.rejected, ...refused].sort((a, b) => a.row - b.row).slice(0, MAX_NOTES);

    return {
      step: (parts, position, tally) =>
        stepThroughRows(parts, position, context, (chunk) => {
          const writes = Array.from({ length: chunk.rowCount }, (_, row) => writeOf(chunk, row));
          return database.write(table, writes, (index, outcome) => {
            if (outcome.status === 'applied') return count(tally, 'rowsWritten');
            if (outcome.status === 'condition_failed') return count(tally, 'rowsSkipped');
            const row = rowNumberOf(chunk.cell(index, table.columns.length)!);
            const rejection = { row, column: null, code: outcome.code, message: outcome.message };
            count(tally, 'rowsRejected');
            note(tally, rejection);
            if (refusedHere.length < MAX_NOTES) refusedHere.push(rejection);
          });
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
