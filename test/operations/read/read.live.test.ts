import { beforeAll, describe, expect, test } from 'vitest';
import {
  expectProblem,
  newTable,
  range,
  sorted,
  succeeded,
  type TableClient,
} from '../../support/tables.js';
import { targets } from '../../support/targets.js';

const grid = range(12).flatMap((p) => range(10).map((c) => ({ p, c, v: (p * 7 + c * 3) % 11 })));

describe.each(targets)('$name', (target) => {
  let table: TableClient;

  beforeAll(async () => {
    table = await newTable(
      target.app(),
      '(p int, c int, v int, PRIMARY KEY (p, c)) WITH CLUSTERING ORDER BY (c DESC)',
    );
    succeeded(await table.upsert(grid));
  });

  test.each([7, 40, 120, 1000])(
    'pages of %i hold each row once, and only the last is short',
    async (pageSize) => {
      const pages = await table.pages({ pageSize });
      expect(sorted(pages.flatMap((page) => page.rows))).toEqual(sorted(grid));
      for (const page of pages.slice(0, -1)) expect(page.rows).toHaveLength(pageSize);
    },
  );

  test('pages through a filter that the server cannot apply', async () => {
    const rows = await table.rows({ where: 'v % $m = 1', params: { m: 3 }, pageSize: 9 });
    expect(sorted(rows)).toEqual(sorted(grid.filter(({ v }) => v % 3 === 1)));
  });

  test.each([
    ['the whole table', {}],
    ['a filter', { where: 'v % 3 > 0' }],
    ['a sorted read', { orderBy: ['v desc'] }],
    ['keys', { keys: range(12).map((p) => ({ p })) }],
  ])(
    'a caller who deletes each page of %s before the next still gets every row',
    async (_name, options) => {
      const queue = await newTable(target.app(), '(p int, c int, v int, PRIMARY KEY (p, c))');
      succeeded(await queue.upsert(grid));
      const expected = await queue.rows(options);
      const seen = [];
      let cursor;
      do {
        const { rows, next } = succeeded(await queue.read({ ...options, pageSize: 27, cursor }));
        for (const { p, c } of rows) {
          await queue.cql('DELETE FROM $table WHERE p = ? AND c = ?', [p, c]);
        }
        seen.push(...rows);
        cursor = next;
      } while (cursor);
      expect(sorted(seen)).toEqual(sorted(expected));
    },
  );

  test('paging through a table reads each row once', async () => {
    const pages = await table.pages({ pageSize: 25 });
    expect(pages.reduce((total, { stats }) => total + stats.rowsScanned, 0)).toBe(120);
  });

  test('limit caps the whole result, not the page', async () => {
    const pages = await table.pages({ limit: 25, pageSize: 10 });
    expect(pages.map((page) => page.rows.length)).toEqual([10, 10, 5]);
    expect(await table.rows({ limit: 0 })).toEqual([]);
  });

  test('pages through a sorted read with ties, by a column that is not selected', async () => {
    const rows = await table.rows({ select: ['p', 'c'], orderBy: ['v desc'], pageSize: 35 });
    const valueOf = ({ p, c }) => grid.find((row) => row.p === p && row.c === c)!.v;
    expect(rows.map(valueOf)).toEqual(grid.map(({ v }) => v).sort((a, b) => b - a));
    expect(sorted(rows)).toEqual(sorted(grid.map(({ p, c }) => ({ p, c }))));
  });

  test('looks keys up in their order, each row once', async () => {
    const keys = [{ p: 5, c: 1 }, { p: 99 }, { p: 2, c: 3 }, { p: 2 }, { p: 5, c: 1 }];
    const rows = await table.rows({ keys, select: ['p', 'c'], scan: false, pageSize: 4 });
    expect(rows).toEqual([{ p: 5, c: 1 }, ...range(10).map((c) => ({ p: 2, c: 9 - c }))]);
  });

  test('applies a filter to the rows of keys', async () => {
    expect(await table.rows({ keys: [{ p: 3 }], where: 'c < 2', select: ['c'] })).toEqual([
      { c: 1 },
      { c: 0 },
    ]);
  });

  test('a filter on the whole partition key reads only those partitions', async () => {
    const query = { where: 'p IN $ids', 'param.ids': '[1,4]', scan: false };
    const { rows, stats } = succeeded(
      await target.app().request('GET', `${table.path}/rows`, { query }),
    );
    expect([rows.length, stats.rowsScanned]).toEqual([20, 20]);
    expectProblem(await table.read({ where: 'c = 1', scan: false }), 422, 'scan_refused');
  });

  test('a cursor is short, and serves no other query', async () => {
    const { next: cursor } = succeeded(
      await table.read({ where: 'v > $v', params: { v: 1 }, pageSize: 5 }),
    );
    expect(cursor).toMatch(/^[\w-]{20,400}$/);
    for (const other of [
      {},
      { where: 'v > $v', params: { v: 2 } },
      { where: 'v > $v', params: { v: 1 }, select: ['p'] },
    ]) {
      expectProblem(await table.read({ ...other, cursor }), 400, 'invalid_cursor', 'another query');
    }
  });

  test('a cursor keeps now() as it was on the first page', async () => {
    const where = `epoch_ms(now()) < ${Date.now() + 2000}`;
    const first = succeeded(await table.read({ where: `${where} OR p = -1`, pageSize: 100 }));
    await expect.poll(async () => (await table.rows({ where })).length).toBe(0);
    const rest = succeeded(await table.read({ where: `${where} OR p = -1`, cursor: first.next }));
    expect(first.rows.length + rest.rows.length).toBe(120);
  });

  test('a file form holds all rows, with its length and the stats in headers', async () => {
    const answer = await target.app().request('GET', `${table.path}/rows`, {
      query: { pageSize: 5 },
      headers: { accept: 'text/csv' },
    });
    expect(answer.text.trimEnd().split(/\r?\n/)).toHaveLength(121);
    expect(answer.headers.get('content-length')).toBe(String(answer.bytes.length));
    expect(JSON.parse(answer.headers.get('ringside-stats')!)).toMatchObject({ rowsScanned: 120 });
    expect(answer.headers.get('ringside-warnings')).toBe('[]');
  });

  test('charges are reported on Cosmos DB, and are null elsewhere', async () => {
    const { stats } = succeeded(await table.read());
    expect(stats.requestCharge).toEqual(target.isCosmos ? expect.any(Number) : null);
  });

  test('a filtered and sorted read gives decimal keys back in their own scale', async () => {
    const inserts = ['7', '7.0', '7.00', '8.125'].map(
      (k) => `INSERT INTO $table (k) VALUES (${k})`,
    );
    const decimals = await newTable(target.app(), '(k decimal PRIMARY KEY)', ...inserts);
    const { text } = await decimals.read({ where: 'k = 7', orderBy: ['k'], format: 'csv' });
    expect(text.trimEnd().split(/\r?\n/).sort()).toEqual(['7', '7.0', '7.00', 'k']);
  });

  test('a value that SQL cannot hold fails only a query that uses its column', async () => {
    const extreme = await newTable(
      target.app(),
      '(id int PRIMARY KEY, n decimal)',
      'INSERT INTO $table (id, n) VALUES (1, 1e60)',
    );
    expect((await extreme.read({ where: 'id + 1 = 2' })).text).toMatch(/"n":1e\+?60/i);
    expectProblem(
      await extreme.read({ where: 'n + 1 > 2' }),
      422,
      'value_out_of_range',
      '38 digits',
    );
  });

  test('an answer larger than memory holds arrives whole', async () => {
    const wide = await newTable(target.app(), '(id int PRIMARY KEY, body text)');
    const rows = range(12).map((id) => ({ id, body: String(id % 10).repeat(500_000) }));
    succeeded(await wide.upsert(rows));
    expect(sorted(await wide.rows())).toEqual(sorted(rows));
  });

  test('a look-up notices at once that its table was made again', async () => {
    const changing = await newTable(target.app(), '(id int PRIMARY KEY, n int)');
    succeeded(await changing.upsert({ id: 1, n: 7 }));
    expect(await changing.rows({ keys: [{ id: 1 }] })).toEqual([{ id: 1, n: 7 }]);
    await changing.cql('DROP TABLE $table');
    await changing.cql('CREATE TABLE $table (id int PRIMARY KEY, n float)');
    await changing.cql('INSERT INTO $table (id, n) VALUES (1, 0.5)');
    expect(await changing.rows({ keys: [{ id: 1 }] })).toEqual([{ id: 1, n: 0.5 }]);
    succeeded(await changing.upsert({ id: 1, n: 7 }));
    expect(await changing.stored()).toEqual([{ id: 1, n: 7 }]);
  });
});
