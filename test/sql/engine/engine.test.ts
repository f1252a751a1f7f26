import { existsSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { RingsideError } from '../../../shared/core/errors.js';
import { openEngine } from '../../../shared/sql/engine/engine.js';
import { queryRows } from '../../../shared/sql/results/query-rows.js';
import { allRows, testEngine, testRun } from './support.js';

const ENDLESS = 'SELECT max(hash(i)) FROM range(1000000000000000) t(i)';

describe('the sandbox', () => {
  it('gives a run one engine, and removes its folder with the run', async () => {
    const run = testRun();
    const [first, second] = await Promise.all([openEngine(run), openEngine(run)]);
    const folder = dirname(first.newPath('csv'));
    expect(second).toBe(first);
    expect(existsSync(folder)).toBe(true);
    await run.close();
    expect(existsSync(folder)).toBe(false);
    await expect(first.all('SELECT 1')).rejects.toMatchObject({ code: 'cancelled' });
  });

  it("hides one run's tables and files from another", async () => {
    const [mine, other] = await Promise.all([testEngine(), testEngine()]);
    const path = mine.newPath('txt');
    await writeFile(path, 'mine');
    await mine.execute('CREATE TABLE notes AS SELECT 1');
    const read = `SELECT content FROM read_text('${path}')`;
    expect(await mine.all(read)).toEqual([{ content: 'mine' }]);
    await expect(other.all(read)).rejects.toMatchObject({ code: 'forbidden_sql' });
    await expect(other.all('FROM notes')).rejects.toMatchObject({ code: 'invalid_sql' });
  });

  it("does not reach the run's other files, and names no temporary path", async () => {
    const engine = await testEngine();
    const outside = await engine.run.scratch.newPath('txt');
    await writeFile(outside, 'body');
    const folder = dirname(engine.newPath('txt'));
    const sql = `FROM read_text('${folder}/../${outside.split('/').at(-1)}')`;
    await expect(engine.all(sql)).rejects.toMatchObject({
      code: 'forbidden_sql',
      message: expect.not.stringContaining(dirname(folder)),
    });
  });

  it.each(['SET enable_external_access = true', "SET memory_limit = '9GB'", 'LOAD no_such_thing'])(
    'refuses %s',
    async (sql) => {
      const engine = await testEngine();
      await expect(engine.execute(sql)).rejects.toMatchObject({ code: 'forbidden_sql' });
    },
  );
});

describe('statements', () => {
  it('binds values, and works in UTC', async () => {
    const engine = await testEngine();
    const sql = 'SELECT $text AS text, hour($at::TIMESTAMPTZ) AS hour';
    const rows = await engine.all(sql, { text: "it's", at: '2020-01-01 10:00:00+02:00' });
    expect(rows).toEqual([{ text: "it's", hour: 8n }]);
  });

  it('describes a result without computing it', async () => {
    const engine = await testEngine();
    const plain = await engine.describe(ENDLESS);
    const bound = await engine.describe(`SELECT $a AS a, (${ENDLESS}) AS b;`, { a: 'x' });
    expect([...plain, ...bound].map(({ type }) => String(type))).toEqual([
      'UBIGINT',
      'VARCHAR',
      'UBIGINT',
    ]);
  });

  it.each([
    ['SELEC 1', 'invalid_sql', 'syntax error'],
    ['SELECT no_such_function(1)', 'invalid_sql', 'no_such_function'],
    ["SELECT 'a'::INTEGER", 'query_failed', "'a'"],
    ['SELECT 2147483647 + 1', 'query_failed', 'Overflow'],
    ['SELECT 9e37::DECIMAL(38,0) * 100', 'value_out_of_range', '38 digits are not enough'],
    ['SELECT sum(6e37::DECIMAL(38,0)) FROM range(2)', 'value_out_of_range', '38 digits'],
    ['SELECT sum(9e37::DECIMAL(38,0) + i) FROM range(3) t(i)', 'value_out_of_range', '38 digits'],
    ['SELECT 1::DECIMAL(38,20) * 1::DECIMAL(38,20)', 'value_out_of_range', '38 digits'],
  ])('reports %s as %s', async (sql, code, words) => {
    const engine = await testEngine();
    const message = expect.stringContaining(words);
    await expect(engine.all(sql)).rejects.toMatchObject({ code, message });
  });

  it('gives the position of a mistake in characters', async () => {
    const engine = await testEngine();
    const sql = "SELECT 'é😀', missing";
    const details = { position: sql.indexOf('missing') };
    await expect(engine.all(sql)).rejects.toMatchObject({ code: 'invalid_sql', details });
  });
});

describe('bounds', () => {
  it('leaves a thread for files while many queries run, and stops them all on a cancel', async () => {
    const engines = await Promise.all(Array.from({ length: 6 }, () => testEngine()));
    const outcomes = engines.map((engine) => engine.all(ENDLESS).catch((error: unknown) => error));
    for (let turn = 0; turn < 20; turn++) await readFile(import.meta.filename);
    const reason = new RingsideError('cancelled', 'Enough.');
    for (const engine of engines) engine.run.abort(reason);
    expect(await Promise.all(outcomes)).toEqual(engines.map(() => reason));
  });

  it('closes while statements are still starting', async () => {
    const engine = await testEngine();
    const outcomes = Array.from({ length: 8 }, () =>
      engine.all(ENDLESS).catch((error) => error.code),
    );
    await engine.run.close();
    expect(new Set(await Promise.all(outcomes))).toEqual(new Set(['cancelled']));
  });

  it('stops a query at the time limit', async () => {
    const engine = await testEngine({ timeLimitMs: 300 });
    await expect(engine.all(ENDLESS)).rejects.toMatchObject({ code: 'too_slow' });
  });

  it('closes with a query running and a result half read', async () => {
    const engine = await testEngine();
    const { pages } = await queryRows(engine, 'FROM range(100000000)');
    const running = engine.all(ENDLESS).catch((error: unknown) => error);
    await engine.all('SELECT 1');
    await engine.run.close();
    expect(await running).toMatchObject({ code: 'cancelled' });
    await expect(allRows(pages)).rejects.toMatchObject({ code: 'cancelled' });
  });

  it.each([
    ['an aggregate that cannot spill', 'SELECT len(list(i)) FROM range(200000000) t(i)'],
    ['long strings', "SELECT max(len(repeat('x', 2000000 + i))) FROM range(2000) t(i)"],
    ['one huge string', "SELECT len(repeat('x', 3000000000))"],
    ['long padding', "SELECT len(lpad('x', 2000000000, ' '))"],
    [
      'a list of instants',
      "SELECT len(range(DATE '2000-01-01', DATE '2020-01-01', INTERVAL 1 SECOND))",
    ],
    ['a giant list', 'SELECT len(range(400000000 + i)) FROM range(1) t(i)'],
  ])('refuses %s, and lives on', async (_, sql) => {
    const engine = await testEngine();
    await expect(engine.all(sql)).rejects.toMatchObject({ code: 'resources_exhausted' });
    expect(await engine.all('SELECT 1 AS one')).toEqual([{ one: 1 }]);
  });

  it.each([
    "repeat('ab', 3)",
    "repeat('ab', NULL)",
    "repeat('ab', -1)",
    'repeat([1, 2], 2)',
    "lpad('7', 3, '0')",
    "rpad('7', 3, '0')",
    'range(3)',
    'range(5, 1, -2)',
    'range(1, 5, 0)',
    'generate_series(1, 3)',
    "generate_series(DATE '2020-01-01', DATE '2020-03-01', INTERVAL 1 MONTH)",
    "range(TIMESTAMPTZ '2020-01-01', TIMESTAMPTZ '2020-01-03', '1 day')",
    'list_resize([1], 3, 9)',
    'array_resize([1], 2)',
  ])('leaves %s as DuckDB has it', async (call) => {
    const engine = await testEngine();
    const probe = (sql: string) => engine.all(`SELECT ${sql} AS value, typeof(value) AS type`);
    expect(await probe(call)).toEqual(await probe(`system.main.${call}`));
  });

  it('stops a query that spills more than its share of the disk', async () => {
    const engine = await testEngine();
    const sql = `CREATE TABLE big AS
      SELECT list_transform(range(100), lambda j: hash(i * 100 + j)) FROM range(1500000) t(i)`;
    const message = expect.stringContaining('temporary disk');
    await expect(engine.execute(sql)).rejects.toMatchObject({
      code: 'resources_exhausted',
      message,
    });
  });

  it('interrupts a call that makes the process swell', async () => {
    const rss = vi.spyOn(process.memoryUsage, 'rss');
    onTestFinished(() => rss.mockRestore());
    const engine = await testEngine();
    let size = 0;
    rss.mockImplementation(() => (size += 100 << 20));
    await expect(engine.all(ENDLESS)).rejects.toMatchObject({ code: 'resources_exhausted' });
  });
});
