import type { RowPage } from '../../values/row-page.js';
import { readAlike } from '../../values/stored-value.js';
import type { OperationContext } from '../framework/context.js';
import { openFinder } from './stored-cells.js';
import type { UpsertPlan } from './upsert-plan.js';

/** How many of these checked rows the table holds with just the values that they would write. */
export async function countStored(
  { table, columnsSet, usage }: UpsertPlan,
  page: RowPage,
  indexes: number[],
  context: OperationContext,
): Promise<number> {
  const finder = await openFinder(table, columnsSet, usage, context);
  const { layout } = finder;
  const rows = indexes.map((index) => page.rowWithUnset(index));
  let stored = 0;
  await finder.findRows(
    rows.map((row) => layout.keyOf(row)),
    (at, found) => {
      const isAlike = columnsSet.every((column, place) => {
        const [wanted, held] = [rows[at]![column], found[layout.keyLength + place]];
        if (wanted === undefined) return true;
        return readAlike(table.columns[column]!.type, wanted, held ?? null);
      });
      if (isAlike) stored++;
    },
  );
  return stored;
}
