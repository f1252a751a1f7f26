import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { hasCode } from '../../../shared/api/errors.js';
import type { Engine } from '../../../shared/sql/engine/engine.js';
import { removeParts, savePages, savePart } from '../../../shared/sql/loading/part-files.js';
import { PartWriter, ROW_NUMBERS } from '../../../shared/sql/loading/part-writer.js';
import { emptyRelation, partsRelation } from '../../../shared/sql/loading/relation.js';
import { storeResult } from '../../../shared/sql/results/store-result.js';
import { queryRows } from '../../../shared/sql/results/query-rows.js';
import { splitCell } from '../../../shared/values/composite.js';
import type { Cell, CqlType } from '../../../shared/values/cql-type.js';
import { cellToText } from '../../../shared/values/decode.js';
import { cellFromText } from '../../../shared/values/encode.js';
import { readDecimal } from '../../../shared/values/numbers.js';
import { RowPage } from '../../../shared/values/row-page.js';
import { isComposite, partTypes } from '../../../shared/values/type-parts.js';
import { arbitraryCell, sampleType, sampleTypes } from '../../support/arbitrary-values.js';
import { allRows, queryTexts, testEngine } from '../engine/support.js';

const pageOf = (cells: Cell[]) =>
  RowPage.of(
    cells.map((cell) => [cell]),
    1,
  );

/** A relation with the column `v`, over one file for each list of cells. */
function load(engine: Engine, type: CqlType, ...parts: Cell[][]): string {
  const writer = new PartWriter([{ name: 'price', type, index: 0 }]);
  const files = [];
  for (const cells of parts) {
    writer.add(pageOf(cells.slice(0, 2)));
    writer.add(pageOf(cells.slice(2)));
    files.push(savePart(engine, writer.finish()));
  }
  return partsRelation(files, ['v']);
}

function loadTexts(engine: Engine, cql: string, ...parts: string[][]): string {
  const type = sampleType(cql);
  return load(engine, type, ...parts.map((texts) => texts.map((text) => cellFromText(type, text))));
}

/** A value as SQL knows it: a decimal has no scale of its own, and a zero-length int is null. */
function meaning(type: CqlType, cell: Cell): unknown {
  if (!cell) return null;
  if (cell.length === 0 && !['text', 'ascii', 'blob'].includes(type.kind)) return null;
  if (isComposite(type)) {
    const types = partTypes(type);
    return splitCell(type, cell).map((item, index) => meaning(types[index % types.length]!, item));
  }
  if (type.kind === 'timestamp') return cell.readBigInt64BE() * 1000n;
  if (type.kind === 'microtimestamp') return cell.readBigInt64BE();
  if (type.kind === 'inet') return Buffer.from(cellToText(type, cell)).toString('hex');
  if (type.kind !== 'decimal') return cell.toString('hex');
  const { unscaled, scale } = readDecimal(cell);
  return unscaled * 10n ** BigInt(400 - scale);
}

const deepTypes = [
  'counter',
  'list<frozen<map<int, frozen<list<frozen<tuple<varint, inet, time>>>>>>>',
  'map<text, frozen<tuple<frozen<set<boolean>>, frozen<tuple<smallint, uuid>>>>>',
].map((cql) => ({ cql, type: sampleType(cql) }));

describe('values that are loaded and selected', () => {
  it.each([...sampleTypes, ...deepTypes])('come back equal for $cql', async ({ cql, type }) => {
    const engine = await testEngine();
    const mayRefuse = /decimal|timestamp|date|duration|map<int/.test(cql);
    const fits = (cells: Cell[]) => {
      try {
        const writer = new PartWriter([{ name: 'v', type, index: 0 }]);
        writer.add(pageOf(cells));
        return writer.finish().length > 0;
      } catch (error) {
        if (mayRefuse && hasCode(error, 'value_out_of_range')) return false;
        throw error;
      }
    };
    const cell = arbitraryCell(type, { allowEmpty: true }).filter((value) => fits([value]));
    const part = fc.array(fc.option(cell), { maxLength: 20 });
    const parts = fc.tuple(part, part).filter((both) => fits(both.flat()));
    const property = fc.asyncProperty(parts, async (both) => {
      const result = await queryRows(engine, `FROM ${load(engine, type, ...both)}`);
      const rows = await allRows(result.pages);
      expect(rows.map(([value]) => meaning(result.columns[0]!.type, value!))).toEqual(
        both.flat().map((value) => meaning(type, value)),
      );
    });
    await fc.assert(property, { seed: 1, numRuns: 15 });
  });

  it('have the same SQL types with no rows', async () => {
    const engine = await testEngine();
    for (const { type } of sampleTypes) {
      const [loaded] = await engine.describe(`FROM ${load(engine, type, [null])}`);
      const [empty] = await engine.describe(`FROM ${emptyRelation([{ name: 'v', type }])}`);
      expect(String(loaded!.type)).toBe(String(empty!.type));
    }
  });

  it.each([
    ['address', '{"Zip Code":7,"tags":["a"]}', `v."Zip Code" || v.tags[1]`, '7a'],
    ['frozen<tuple<int, text>>', '[1,"b"]', 'v[2]', 'b'],
    ['map<text, int>', '{"k":4}', "v['k']", '4'],
    ['timestamp', '1969-12-31T23:59:59.999Z', 'v', '1969-12-31 23:59:59.999+00'],
    ['date', '1582-10-10', 'v', '1582-10-10'],
    ['time', '10:00:00.123456789', 'v', '10:00:00.123456789'],
    ['duration', 'P1M2DT0.000003S', 'v', '1 month 2 days 00:00:00.000003'],
    ['uuid', 'ff000000-0000-4000-8000-000000000001', 'v', 'ff000000-0000-4000-8000-000000000001'],
    ['varint', '9007199254740993', 'v * 3', '27021597764222979'],
    ['decimal', '1.25', 'coalesce(nullif(v, v), 0.005)', '0.005'],
  ])('mean the same in SQL: %s %s', async (cql, text, expression, expected) => {
    const engine = await testEngine();
    const relation = loadTexts(engine, cql, [text]);
    const sql = `SELECT (${expression})::VARCHAR FROM ${relation}`;
    expect(await queryTexts(engine, sql)).toEqual([[expected]]);
  });

  it('keep apart two fields that differ only in case', async () => {
    const engine = await testEngine();
    const fields = ['a', 'A', 'a_1'].map((name) => ({ name, type: sampleType('int') }));
    const type: CqlType = { kind: 'udt', name: 'u', fields, frozen: true };
    const relation = load(engine, type, [cellFromText(type, '{"a":1,"A":2,"a_1":3}')]);
    expect(await queryTexts(engine, `FROM ${relation}`)).toEqual([['{"a":1,"A_2":2,"a_1":3}']]);
  });

  it.each([
    ['timestamp', '7fffffffffffffff'],
    ['date', '00000000'],
    ['duration', '000002'],
    ['text', 'c328'],
    ['text', `${'61'.repeat(200)}ff`],
    ['int', '0001'],
    ['list<text>', '0000000100000001ff'],
    ['map<int, int>', '00000001000000000000000400000001'],
    ['list<decimal>', '00000001000000057fffffff01'],
    ['list<decimal>', '00000001000000058000000001'],
  ])('fail with the column named where SQL cannot hold one: %s', async (cql, hex) => {
    const engine = await testEngine();
    const loading = () => load(engine, sampleType(cql), [Buffer.from(hex, 'hex')]);
    const message = expect.stringContaining('"price"');
    expect(loading).toThrow(expect.objectContaining({ code: 'value_out_of_range', message }));
  });
});

describe('numbers', () => {
  it('take the largest scale of all files', async () => {
    const engine = await testEngine();
    const parts = [
      ['7', '1E+3'],
      ['0.005', '-1.10'],
      ['123456789012345678901234567890.1'],
      ['0.5'],
    ];
    const relation = loadTexts(engine, 'decimal', ...parts);
    const sum = await queryTexts(engine, `SELECT sum(v) FROM ${relation}`);
    expect(sum).toEqual([['123456789012345678901234568896.505']]);
  });

  it('do so inside collections too', async () => {
    const engine = await testEngine();
    const relation = loadTexts(engine, 'map<int, decimal>', ['{"1":2.5}'], ['{"1":0.125}']);
    const rows = await queryTexts(engine, `FROM ${relation}`);
    expect(rows).toEqual([['{"1":2.500}'], ['{"1":0.125}']]);
  });

  it('come back exactly where 38 digits are not enough, in one file or across two', async () => {
    const engine = await testEngine();
    const values = ['0.000000001', `1${'0'.repeat(30)}`, '1e+2147483647', '1e-2147483647'];
    for (const parts of [[values], values.map((value) => [value])]) {
      const rows = await queryTexts(engine, `FROM ${loadTexts(engine, 'decimal', ...parts)}`);
      expect(rows.flat().sort()).toEqual(values.toSorted());
    }
  });

  it('fail where 38 digits are not enough within a collection', async () => {
    const engine = await testEngine();
    const failure = { code: 'value_out_of_range', message: expect.stringContaining('38 digits') };
    for (const parts of [[['[1E+30, 0.000000001]']], [['[1E+30]'], ['[0.000000001]']]]) {
      expect(() => loadTexts(engine, 'list<decimal>', ...parts)).toThrow(
        expect.objectContaining(failure),
      );
    }
  });

  it('sort and add as numbers where a varint has over 38 digits', async () => {
    const engine = await testEngine();
    const relation = loadTexts(engine, 'varint', ['10', '9'], [String(10n ** 50n)]);
    const rows = await queryTexts(engine, `SELECT min(v), sum(v) FROM ${relation}`);
    expect(rows).toEqual([['9', String(10n ** 50n + 19n)]]);
  });
});

describe('parts', () => {
  it('can carry row numbers', async () => {
    const engine = await testEngine();
    const page = RowPage.of([[Buffer.from('a'), null]], 2);
    const writer = new PartWriter([ROW_NUMBERS]);
    writer.add(page);
    writer.add(page);
    const relation = partsRelation([savePart(engine, writer.finish())], ['n']);
    expect(await queryTexts(engine, `FROM ${relation}`)).toEqual([['0'], ['1']]);
  });

  it('are cut by size', async () => {
    const engine = await testEngine();
    const pages = Array.from({ length: 20 }, () => pageOf([Buffer.alloc(1 << 20), null]));
    const counts = [];
    const columns = [{ name: 'v', type: sampleType('blob'), index: 0 }];
    for await (const file of savePages(engine, columns, pages)) {
      counts.push(await engine.all(`SELECT count(v) AS n FROM ${partsRelation([file], ['v'])}`));
      await removeParts([file]);
    }
    expect(counts.flat()).toEqual([{ n: 8n }, { n: 8n }, { n: 4n }]);
  });

  it('of a later format are refused', async () => {
    const part = new PartWriter([ROW_NUMBERS]).finish();
    part.writeInt32BE(2, 4);
    const engine = await testEngine();
    expect(() => savePart(engine, part)).toThrow(
      expect.objectContaining({ code: 'unknown_format_version' }),
    );
  });
});

describe('a stored result', () => {
  it.each([
    '170141183460469231731687303715884105::HUGEINT',
    '18446744073709551615::UBIGINT',
    '200::UTINYINT',
    '5::BIGNUM',
    `'-${'9'.repeat(60)}'::BIGNUM`,
    "INTERVAL '1 month -1 day 7 microseconds'",
    "TIMESTAMP '1500-01-01 10:00:00.123456'",
    "TIMESTAMP '200000-01-01 10:00:00.123456'",
    "TIMESTAMPTZ '2020-01-01 10:00:00.123456+02'",
    "TIMESTAMP_NS '2020-01-01 10:00:00.123456789'",
    "TIME '10:00:00.123456'",
    "TIMETZ '10:00:00+02'",
    "'b'::ENUM('b', 'a')",
    `'{"a": 1}'::JSON`,
    "'0101'::BIT",
    "[{'at': TIMESTAMP '2020-01-01', 'n': 3::HUGEINT, 't': (1, 'x')}]",
  ])('keeps the value and type of %s in another run', async (expression) => {
    const [maker, reader] = await Promise.all([testEngine(), testEngine()]);
    const file = savePart(reader, await storeResult(maker, `SELECT ${expression}`));
    const probe = (relation: string) =>
      `SELECT v::VARCHAR AS v, typeof(v) AS type FROM ${relation}`;
    expect(await reader.all(probe(partsRelation([file], ['v'])))).toEqual(
      await maker.all(probe(`(SELECT ${expression} AS v)`)),
    );
  });

  it('merges with others of another scale, and with an empty one', async () => {
    const engine = await testEngine();
    const files = [];
    for (const sql of ['sum(1.25)', 'sum(0.005)', '1.0000 WHERE false']) {
      files.push(savePart(engine, await storeResult(engine, `SELECT ${sql}`)));
    }
    const sum = await queryTexts(engine, `SELECT sum(v) FROM ${partsRelation(files, ['v'])}`);
    expect(sum).toEqual([['1.2550']]);
  });
});

it('tells DuckDB about how many rows there are where the first file is tiny, in their order', async () => {
  const engine = await testEngine();
  const numbers = (first: number, count: number) =>
    Array.from({ length: count }, (_, at) => String(first + at));
  const relation = loadTexts(engine, 'int', numbers(0, 3), numbers(3, 5000), numbers(5003, 4000));

  const plan = JSON.stringify(await engine.all(`EXPLAIN (FORMAT json) FROM ${relation}`));
  const estimates = [...plan.matchAll(/Estimated Cardinality\D+(\d+)/g)].map(([, rows]) => +rows!);

  expect(Math.max(...estimates)).toBeGreaterThan(9003 / 2);
  expect((await queryTexts(engine, `FROM ${relation}`)).flat()).toEqual(numbers(0, 9003));
});
