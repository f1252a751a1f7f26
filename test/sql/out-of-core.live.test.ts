import { Readable } from 'node:stream';
import { expect, it, onTestFinished } from 'vitest';
import { Budget } from '../../shared/core/budget/budget.js';
import { MB } from '../../shared/core/budget/shares.js';
import { Run } from '../../shared/run/run.js';
import { openSql } from '../../shared/sql/open-sql.js';
import { RowPage } from '../../shared/values/row-page.js';
import { table } from './support/tables.js';
import { collect, workbench } from './support/workbench.js';

const { plan } = workbench(table('notes', { id: 'p:int', body: 'text' }));

const ROWS_PER_PAGE = 16;
const BODY_BYTES = MB / 2;

/** Pages of the one column `body`, each of which starts with the same text. */
function* pagesOf(count: number): Iterable<RowPage> {
  for (let page = 0; page < count; page++) {
    const bodyAt = (row: number) =>
      Buffer.alloc(BODY_BYTES, row === 0 ? 'again' : `${page}.${row};`);
    yield RowPage.of(
      Array.from({ length: ROWS_PER_PAGE }, (_, row) => [bodyAt(row)]),
      1,
    );
  }
}

async function answer(text: string, pageCount: number, budget: Budget) {
  const run = new Run({ budget });
  onTestFinished(() => run.close());
  const [query, sql] = [await plan(text), await openSql(run)];
  async function* parts() {
    for (const page of pagesOf(pageCount)) yield await sql.reducePages(query, 0, { pages: [page] });
  }
  const bytes = pageCount * ROWS_PER_PAGE * BODY_BYTES;
  const { rows } = await collect(await sql.finishQuery(query, [Readable.from(parts())], bytes));
  return { rows, run };
}

it.each([
  ['SELECT count(DISTINCT body) FROM notes', [String(30 * 15 + 1)]],
  ['SELECT body[:5], count(*) FROM notes GROUP BY body HAVING count(*) > 1', ['again', '30']],
])('%s gets through more long texts than DuckDB has memory for', async (sql, row) => {
  const budget = new Budget({ memoryMb: 1024 });
  expect(budget.shares.sqlBuffers).toBeLessThan(30 * 15 * BODY_BYTES);
  expect((await answer(sql, 30, budget)).rows).toEqual([row]);
});

it('a large query takes the memory that the instance can spare, until its run ends', async () => {
  // A list of all values cannot spill.
  const sql = 'SELECT len(list(body)) FROM notes';
  await expect(answer(sql, 20, new Budget({ memoryMb: 1024 }))).rejects.toMatchObject({
    code: 'resources_exhausted',
  });

  const budget = new Budget({ memoryMb: 2048 });
  const { rows, run } = await answer(sql, 20, budget);
  expect(rows).toEqual([[String(20 * ROWS_PER_PAGE)]]);
  expect(budget.memory.freeBytes).toBeLessThan(budget.shares.granted / 2);
  expect(budget.memory.freeBytes).toBeGreaterThanOrEqual(budget.shares.heavyWork);
  await run.close();
  expect(budget.memory.freeBytes).toBe(budget.shares.granted);
});
