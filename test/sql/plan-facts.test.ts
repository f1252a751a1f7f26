import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { piecesOf } from '../../shared/display/sql-pieces.js';
import { openSql } from '../../shared/sql/open-sql.js';
import { testRun } from './engine/support.js';
import { table } from './support/tables.js';
import { workbench } from './support/workbench.js';

const readings = table('readings', { id: 'p:int', r: 'double', ticks: 'list<bigint>' }, [
  [1, 1e308, ['9007199254740993', '9007199254740994']],
  [2, 'Infinity', null],
]);
const counts = table('counts', { id: 'p:int', n: 'int' }, []);
const files = table('files', { n: 'int' }, []);
files.schema.keyspace = '';
const { match, plan, planRows, query } = workbench(readings, counts, files);
const tokenize = async (sql: string) => (await openSql(testRun())).tokenize(sql);

it.each([
  ['FROM counts WHERE n > 1 AND n < 5', true],
  ['FROM counts WHERE n > 1 AND id % 2 = 0', false],
  ['FROM files WHERE n > 1', false],
  ['FROM counts a, counts b WHERE a.n < 1 AND b.n < 5', false],
])('tells whether the database is given the whole filter of %s', async (sql, isPushed) => {
  const { scans } = await plan(sql);
  expect(scans[0].choice.isPushed).toBe(isPushed);
});

describe('tokens', () => {
  it('have their places in characters, and leave comments out', async () => {
    const sql = `MERGE\u00a0'é😀;' /* a /* b */ ' */ t.when -- c\n$then $$ END $$ "x""y";`;
    const tokens = await tokenize(sql);
    const texts = ['MERGE', "'é😀;'", 't', '.', 'when', '$', 'then', '$$ END $$', '"x""y"', ';'];
    expect(tokens.map(({ text }) => text)).toEqual(texts);
    expect(tokens.map(({ start, end }) => sql.slice(start, end))).toEqual(texts);
    expect([0, 4, 6].map((at) => tokens[at]!.word)).toEqual(['merge', '', '']);
    expect(await tokenize('')).toEqual([]);
  });

  it('are found in deeply nested calls, also after a semicolon', async () => {
    const nested = `${'abs('.repeat(60)}1${')'.repeat(60)}`;
    expect(await tokenize(`; SELECT ${nested}`)).toHaveLength(183);
    expect((await query(`SELECT ${nested}`)).names).toEqual([nested]);
  });

  it('have the quoted texts that the shell and the console find', async () => {
    const sql = await openSql(testRun());
    const marks = [
      "'",
      "''",
      '"',
      '`',
      " e'",
      '\\',
      ' $$',
      ' $t$',
      ' /*',
      '*/ ',
      ' --',
      '\n',
      '\r',
      ';',
      ' a ',
    ];
    const isQuoted = (text: string) => /^(?:e?'|"|`|\$t?\$)/.test(text);
    await fc.assert(
      fc.asyncProperty(fc.array(fc.constantFrom(...marks), { maxLength: 12 }), async (parts) => {
        const text = parts.join('');
        const tokens = (await sql.tokenize(text)).map((token) => token.text);
        expect(piecesOf(text).filter(isQuoted)).toEqual(tokens.filter(isQuoted));
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  it('name a result by its text', async () => {
    const { names } = await query('SELECT 1 AS from, /* a /* b */ , */ 1 + $from, count(*)', {
      params: { from: 1 },
    });
    expect(names).toEqual(['from', '1 + $from', 'count(*)']);
  });
});

describe('the plan of a condition', () => {
  it.each([
    ['random() < 0.5', true],
    ['"RANDOM" /* apart */ () < 0.5', true],
    ["id::VARCHAR = 'random' -- uuid()", false],
    ['NULL::UUID IS NULL', false],
  ])('tells whether %s is volatile', async (where, isWhereVolatile) => {
    const computed = [{ sql: 'random()' }];
    expect(await planRows('readings', { where, computed })).toMatchObject({ isWhereVolatile });
  });

  it('names its own parameters, and none in a text or a comment', async () => {
    const plan = await planRows('readings', {
      where: "e'\\'' <> $$ $b $$ AND id = $a /* /* */ $b */",
      computed: [{ sql: '$b' }],
      params: { a: 1, b: 2 },
    });
    expect(plan.whereParameters).toEqual(['a']);
  });
});

describe('numbers', () => {
  const stored = async (sql: string, where: string, params = {}) => {
    const computed = [{ sql, into: readings.schema.columns[1]! }];
    return (await match('readings', { where, computed, params })).computed.rows;
  };

  it.each(['1e308 * 10', 'r * 10', '-r - r', 'exp(1000)', 'pow(10, 400)', '3e38::FLOAT * 10'])(
    'refuses to store the overflow of %s',
    async (sql) => {
      await expect(stored(sql, 'id = 1')).rejects.toThrow(/Overflow/);
    },
  );

  it('stores an infinity that was given, and does not judge other rows', async () => {
    expect(await stored('r * 10', 'id = 2')).toEqual([['Infinity']]);
    expect(await stored("'-inf'::DOUBLE", 'id = 1')).toEqual([['-Infinity']]);
    expect(await stored('$r', 'id = 1', { r: 'Infinity' })).toEqual([['Infinity']]);
    expect(await stored('r / 2', 'id = 1')).toEqual([['5e+307']]);
  });

  it('averages a list of 64-bit integers exactly', async () => {
    const { rows } = await query(
      'SELECT list_avg(ticks), list_avg([ticks[1], NULL]), list_avg([1, 2]) FROM readings ORDER BY id',
    );
    expect(rows).toEqual([
      ['9007199254740993.5', '9007199254740993', '1.5'],
      [null, null, '1.5'],
    ]);
  });
});
