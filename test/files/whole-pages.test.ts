import { expect, it } from 'vitest';
import type { InputBatch, PageTaker } from '../../shared/files/contract.js';
import { cellsOf, columnsOf, open } from './support.js';

const columns = columnsOf({ id: 'int', name: 'text', price: 'double', year: 'int' });

async function readWith(data: string, take: boolean, options = {}) {
  const taken: unknown[] = [];
  const taker: PageTaker = {
    take(page, rowsBefore) {
      for (let row = 0; take && row < page.rowCount; row++) {
        const cells = page.rowWithUnset(row).map((cell) => cell && Buffer.from(cell));
        taken.push({ row: rowsBefore + row + 1, cells });
      }
      return take;
    },
  };
  const { source } = await open(data, options);
  const batches: InputBatch[] = [];
  for await (const batch of source.read(columns, () => undefined, taker)) batches.push(batch);
  const rows = batches.flatMap((batch) => batch.rows);
  return { taken, rows, rejected: batches.flatMap((batch) => batch.rejected) };
}

const [first, second] = cellsOf(columns, [
  ['1', 'Ærø', '1.5', '2024'],
  ['2', '', null, '2024'],
]);

it.each([
  ['CSV', 'price,name,id\n1.5,Ærø,1\n,"",2\n'],
  ['JSON', '[{"price":1.5,"name":"Ærø","id":1},{"id":2,"price":null,"name":""}]'],
])('gives the same rows of %s in whole pages as one by one', async (_, data) => {
  const options = { partitionPath: 'year=2024' };
  const expected = [
    { row: 1, cells: first },
    { row: 2, cells: second },
  ];

  expect(await readWith(data, true, options)).toEqual({ taken: expected, rows: [], rejected: [] });
  expect((await readWith(data, false, options)).rows).toEqual(expected);
});

it('offers no page that lacks a row, and leaves nothing of that row in the next', async () => {
  const data = '[{"id":1,"name":"a"},{"name":"b","price":2,"id":"x"},{"id":3}]';
  const { taken, rows, rejected } = await readWith(data, true);

  expect(rejected).toMatchObject([{ row: 2, column: 'id', code: 'invalid_value' }]);
  expect([...taken, ...rows]).toEqual([
    { row: 1, cells: [Buffer.of(0, 0, 0, 1), Buffer.from('a'), undefined, undefined] },
    { row: 3, cells: [Buffer.of(0, 0, 0, 3), undefined, undefined, undefined] },
  ]);
});
