import { beforeAll, describe, expect, test } from 'vitest';
import { endOf, resultOf, startJobOn } from '../jobs/support.js';
import { newTable, range, sorted, succeeded, type TableClient } from '../support/tables.js';
import { appWithStandIn, ON_COSMOS, tableOfWidths } from './estimate/support.js';

const MOST_FOR_ONE = 1.15;
const BOOKS = 10_000;
/** To find out that a table is not the small one of a join. */
const ROWS_OF_A_PROBE = 5;

const servers = appWithStandIn();
const post = async (route: string, json: object) =>
  succeeded(await servers.app.request('POST', route, { json }));
const priceOf = (id: number) => (id * 7919) % 1000;

async function tableWith(definition: string, header: string, lines: unknown[]) {
  const table = await newTable(servers.app, definition);
  succeeded(await table.load([header, ...lines].join('\n')));
  return table;
}

const idsUpTo = (count: number) => tableWith('(id int PRIMARY KEY)', 'id', range(count));

let books: TableClient;
let twin: TableClient;
let idLists: Record<number, TableClient>;

beforeAll(async () => {
  const lines = range(BOOKS).map((id) => `${id},${priceOf(id)}`);
  books = await tableWith('(id int PRIMARY KEY, price int)', 'id,price', lines);
  twin = await tableWith('(id int PRIMARY KEY, price bigint)', 'id,price', lines);
  idLists = { 1: await idsUpTo(1), 20: await idsUpTo(20), 170: await idsUpTo(170) };
});

type Counted = { stats: { rowsScanned: number } };

describe.each([
  ['Apache Cassandra', {}],
  ['the Cosmos stand-in', ON_COSMOS],
])('on %s', (_name, on) => {
  /** The answers, and their count of rows read. The stand-in's own count must be the same. */
  async function counted<Answer extends Counted>(
    tables: TableClient[],
    ask: () => Promise<Answer[]>,
  ) {
    const sent = () =>
      tables.reduce((total, { fullName }) => total + servers.standIn.traffic(fullName).rowsRead, 0);
    const before = sent();
    const answers = await ask();
    const read = answers.reduce((total, { stats }) => total + stats.rowsScanned, 0);
    if (on === ON_COSMOS) expect(read).toBe(sent() - before);
    return { answers, read };
  }

  async function query(sql: string, tables: Record<string, TableClient>, options = {}) {
    const views = Object.fromEntries(Object.entries(tables).map(([as, t]) => [as, t.fullName]));
    const ask = async () => [await post('aggregate', { sql, views, ...on, ...options })];
    const { answers, read } = await counted(Object.values(tables), ask);
    return { rows: answers[0].rows, read };
  }

  async function pages(options: object, table = books) {
    const { answers, read } = await counted([table], () => table.pages({ ...options, ...on }));
    return { rows: answers.flatMap(({ rows }) => rows), read, answers };
  }

  test.each([1, 20, 170])('a join with %i ids reads those, and their books', async (count) => {
    const tables = { books, ids: idLists[count]! };
    const total = range(count).reduce((sum, id) => sum + priceOf(id), 0);
    for (const from of ['books JOIN ids', 'ids JOIN books', 'ids LEFT JOIN books']) {
      const { rows, read } = await query(
        `SELECT sum(price) AS total FROM ${from} USING (id)`,
        tables,
      );
      expect(rows).toEqual([{ total }]);
      const leeway = from === 'ids JOIN books' ? ROWS_OF_A_PROBE : 0;
      expect(read, from).toBeLessThanOrEqual(2 * count * MOST_FOR_ONE + leeway);
    }
  });

  test('look-ups of partitions that are larger than a page read none twice', async () => {
    const widths = [900, 3, 700, 700, 5, 1, 1200, 2];
    const wide = await tableOfWidths(servers.app, widths);
    const inputs = { ids: widths.map((_, id) => ({ id })) };
    const sql = 'SELECT count(n) AS n FROM wide JOIN ids ON p = id';
    expect(await query(sql, { wide }, { inputs })).toEqual({ rows: [{ n: 3511 }], read: 3511 });
  });

  test.each([
    [2, 1000],
    [50, 40],
    [2500, 1],
  ])('a filter that keeps one row in %i, in pages of %i', async (step, pageSize) => {
    const { rows, read, answers } = await pages({ where: `id % ${step} = 0`, pageSize });
    const ids = range(BOOKS / step).map((at) => at * step);
    expect(sorted(rows.map(({ id }) => id))).toEqual(sorted(ids));
    for (const page of answers.slice(0, -1)) expect(page.rows).toHaveLength(pageSize);
    expect(read).toBeLessThanOrEqual(BOOKS * MOST_FOR_ONE);
  });

  test('ten sorted pages take one scan', async () => {
    const { rows, read } = await pages({ orderBy: ['price desc'] });
    const ids = range(BOOKS).sort((a, b) => priceOf(b) - priceOf(a) || a - b);
    expect(rows.map(({ id }) => id)).toEqual(ids);
    expect(read).toBe(BOOKS);
  });

  test('a comparison of equal tables reads each once', async () => {
    const ask = async () => [
      await post('compare', { from: books.fullName, to: twin.fullName, ...on }),
    ];
    const { answers, read } = await counted([books, twin], ask);
    expect(answers).toMatchObject([{ equal: true, same: BOOKS }]);
    expect(read).toBe(2 * BOOKS);
  });

  test.each(['count(*)', 'count(*), count(DISTINCT id)'])('a sample, for %s', async (items) => {
    const sql = `SELECT ${items} FROM books TABLESAMPLE (5%) REPEATABLE (1)`;
    const { rows, read } = await query(sql, { books });
    const [needed] = Object.values<number>(rows[0]);
    expect(Math.abs(needed! - BOOKS / 20)).toBeLessThan(100);
    expect(read).toBeLessThanOrEqual(needed! * MOST_FOR_ONE);
  });
});

test('where rows are charged for, even keys for a third of a table are looked up', async () => {
  const [ids, some] = [await idsUpTo(400), await idsUpTo(1200)];
  const sql = `SELECT count(*) AS n FROM ${some.fullName} JOIN ${ids.fullName} USING (id)`;
  const { scans } = await post('aggregate', { sql, explain: true, ...ON_COSMOS });
  expect(scans).toMatchObject([{ access: 'keys' }, { access: 'ranges' }]);
});

test('a job that joins, and one that compares, read as little', async () => {
  const sql = `SELECT price FROM ${books.fullName} JOIN ${idLists[1]!.fullName} USING (id)`;
  const join = await startJobOn(servers.app, 'POST', 'aggregate', { json: { sql } });
  const json = { from: books.fullName, to: twin.fullName };
  const comparison = await startJobOn(servers.app, 'POST', 'compare', { json });

  expect((await endOf(servers.app, join)).stats.rowsScanned).toBe(2);
  expect((await resultOf(servers.app, join)).json.rows).toEqual([{ price: 0 }]);
  const { result, stats } = await endOf(servers.app, comparison);
  expect(result).toMatchObject({ equal: true, same: BOOKS });
  expect(stats.rowsScanned).toBeLessThanOrEqual(2 * BOOKS * MOST_FOR_ONE);
});

test('a verification reads each table once', async () => {
  const from = idLists[170]!.fullName;
  const { verification, stats } = await post('copy', {
    from,
    to: `${from}_copy`,
    create: true,
    verify: true,
  });
  expect(verification).toMatchObject({ equal: true, same: 170 });
  expect(stats.rowsScanned).toBeLessThanOrEqual(3 * 170 * MOST_FOR_ONE);
});

test('so does a comparison with nulls, statics and cells that expire', async () => {
  function expiring(later: number) {
    const inserts = range(30).map(
      (c) =>
        `INSERT INTO $table (p, c, a) VALUES (${c % 7}, ${c}, 'a') USING TTL ${c % 3 ? 5000 + later : 0};`,
    );
    const updates = range(5).map(
      (c) =>
        `UPDATE $table USING TTL ${900 + later} SET b = b + {1, 2}, s = 1 WHERE p = ${c} AND c = ${c};`,
    );
    return newTable(
      servers.app,
      '(p int, c int, s int STATIC, a text, b set<int>, PRIMARY KEY (p, c))',
      `BEGIN UNLOGGED BATCH ${[...inserts, ...updates].join(' ')} APPLY BATCH`,
      'INSERT INTO $table (p, s) VALUES (9, 9)',
    );
  }
  // Well within the tolerance on both sides.
  const [from, to] = [await expiring(0), await expiring(20)];
  const answer = await post('compare', { from: from.fullName, to: to.fullName });
  expect(answer).toMatchObject({ equal: true, same: 31, stats: { rowsScanned: 2 * 31 } });
});

test('a comparison looks up only the rows that share a sum with one that differs', async () => {
  await twin.cql('UPDATE $table SET price = -1 WHERE id = 77');
  const answer = await post('compare', { from: books.fullName, to: twin.fullName });
  await twin.cql(`UPDATE $table SET price = ${priceOf(77)} WHERE id = 77`);
  expect(answer).toMatchObject({ same: BOOKS - 1, different: 1, examples: [{ key: { id: 77 } }] });
  expect(answer.stats.rowsScanned).toBeLessThan(3 * BOOKS + 20);
});

test.each(['a request', 'a job'])(
  'where a tenth of the rows differ, %s looks up few others',
  async (way) => {
    const kept = range(BOOKS).filter((id) => id % 20 !== 0);
    const lines = [...kept, BOOKS].map((id) => `${id},${id % 20 === 1 ? -1 : priceOf(id)}`);
    const other = await tableWith('(id int PRIMARY KEY, price int)', 'id,price', lines);
    const json = { from: books.fullName, to: other.fullName };

    const job = way === 'a job' && (await startJobOn(servers.app, 'POST', 'compare', { json }));
    const answer = job ? await endOf(servers.app, job) : await post('compare', json);

    const found = { same: BOOKS * 0.9, missing: BOOKS / 20, different: BOOKS / 20, extra: 1 };
    expect(job ? answer.result : answer).toMatchObject(found);
    // Both are scanned twice, and a row that differs is read up to three times more.
    expect(answer.stats.rowsScanned).toBeLessThan(4 * BOOKS + BOOKS * 0.2);
  },
);

test('the rows of an answer that was too long, and was asked for again, are counted', async () => {
  const table = await newTable(servers.app, '(p int, c int, body text, PRIMARY KEY (p, c))');
  succeeded(await table.upsert(range(10).map((c) => ({ p: 1, c, body: 'x'.repeat(900_000) }))));
  const { rows, stats } = succeeded(await table.sql('SELECT count(DISTINCT body) AS n FROM t'));
  expect(rows).toEqual([{ n: 1 }]);
  expect(stats.rowsScanned).toBe(20);
});
