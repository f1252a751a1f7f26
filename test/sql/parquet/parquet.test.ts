import { readFile } from 'node:fs/promises';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Run } from '../../../shared/core/run.js';
import { Spool } from '../../../shared/core/spool.js';
import { openEngine } from '../../../shared/sql/engine/engine.js';
import { readParquet } from '../../../shared/sql/parquet/read-parquet.js';
import { writeParquet } from '../../../shared/sql/parquet/write-parquet.js';
import { cellConverter } from '../../../shared/values/convert.js';
import { cellFromText } from '../../../shared/values/encode.js';
import { RowPage, type RowSet } from '../../../shared/values/row-page.js';
import { arbitraryCell, sampleType, sampleTypes } from '../../support/arbitrary-values.js';
import { allRows, asTexts, testRun } from '../engine/support.js';

async function outAndIn(rows: RowSet, run: Run): Promise<RowSet> {
  const file = new Spool(run.scratch);
  await writeParquet(rows, file, run);
  return readParquet(file, run);
}

async function writtenByDuckDb(sql: string, run: Run): Promise<Buffer> {
  const engine = await openEngine(run);
  const path = engine.newPath('parquet');
  await engine.execute(`COPY (${sql}) TO '${path}' (ROW_GROUP_SIZE 4096)`);
  return readFile(path);
}

const read = async (bytes: Buffer, run: Run) =>
  readParquet(await Spool.from([bytes], run.scratch), run);

describe('Parquet out and in', () => {
  it.each(sampleTypes)('gives back the same bytes for $cql', async ({ type }) => {
    const run = testRun();
    const cell = fc.option(arbitraryCell(type, { allowEmpty: true }));
    const property = fc.asyncProperty(fc.array(cell, { maxLength: 5 }), async (cells) => {
      const pages = cells.map((value) => RowPage.of([[value]], 1));
      const back = await outAndIn({ columns: [{ name: 'v', type }], pages }, run);
      const convert = cellConverter(back.columns[0]!.type, type);
      expect((await allRows(back.pages)).map(([value]) => convert(value!))).toEqual(cells);
    });
    await fc.assert(property, { seed: 1, numRuns: 12 });
  });

  it.each([
    ['decimal', ['1.50', '12345678901234567890123.25'], 'decimal'],
    ['decimal', ['1.50', '1.5'], 'text'],
    ['decimal', ['1E+3'], 'text'],
    ['int', ['1', '2'], 'int'],
    ['int', ['1', '0x'], 'text'],
    ['timestamp', ['2020-01-01T00:00:00Z'], 'microtimestamp'],
    ['map<text, int>', ['{"a":1}'], 'map'],
    ['address', ['{"street":"a"}'], 'udt'],
  ])('stores the %s values %j as %s', async (cql, texts, kind) => {
    const type = sampleType(cql);
    const pages = texts.map((text) => RowPage.of([[cellFromText(type, text)]], 1));
    const back = await outAndIn({ columns: [{ name: 'v', type }], pages }, testRun());
    expect(back.columns[0]!.type.kind).toBe(kind);
  });

  it('refuses text that is not UTF-8, rather than change it', async () => {
    const columns = [{ name: 'v', type: sampleType('text') }];
    const pages = [RowPage.of([[Buffer.from('c328', 'hex')]], 1)];
    const writing = outAndIn({ columns, pages }, testRun());
    await expect(writing).rejects.toMatchObject({ code: 'value_out_of_range' });
  });

  it('keeps order, names and one decimal width across row groups', async () => {
    const [text, decimal] = [sampleType('text'), sampleType('decimal')];
    const columns = [
      { name: 'a', type: text },
      { name: 'A', type: decimal },
    ];
    const texts = Array.from({ length: 30 }, (_, i) => [
      'x'.repeat(700_000 + i),
      `${'9'.repeat(i + 1)}.5`,
    ]);
    const pages = texts.map(([a, b]) =>
      RowPage.of([[Buffer.from(a!), cellFromText(decimal, b!)]], 2),
    );
    const back = await outAndIn({ columns, pages }, testRun());
    expect(back.columns).toEqual(columns);
    expect(await asTexts(back)).toEqual(texts);
  });
});

describe("another tool's Parquet", () => {
  it("is read in the file's order", async () => {
    const run = testRun();
    const bytes = await writtenByDuckDb('SELECT 20000 - i AS n FROM range(20000) t(i)', run);
    const expected = Array.from({ length: 20_000 }, (_, i) => [String(20_000 - i)]);
    expect(await asTexts(await read(bytes, run))).toEqual(expected);
  });

  it('has nanosecond timestamps as text only where they need it', async () => {
    const run = testRun();
    const sql = `SELECT TIMESTAMP_NS '1960-01-01 00:00:00.5' AS a, TIMESTAMP_NS '2020-01-01 00:00:00.000000001' AS b`;
    expect(await asTexts(await read(await writtenByDuckDb(sql, run), run))).toEqual([
      ['1960-01-01T00:00:00.500Z', '2020-01-01 00:00:00.000000001'],
    ]);
  });

  it.each([
    ['empty', () => Buffer.alloc(0)],
    ['cut off', (bytes: Buffer) => bytes.subarray(0, -20)],
    [
      'damaged in its footer',
      (bytes: Buffer) => bytes.fill(0xff, bytes.length - 90, bytes.length - 8),
    ],
    ['damaged in its data', (bytes: Buffer) => bytes.fill(0xff, 4, 400)],
  ])('is refused when %s', async (_, damage) => {
    const run = testRun();
    const bytes = damage(await writtenByDuckDb('FROM range(10000)', run));
    await expect(read(bytes, run).then(asTexts)).rejects.toMatchObject({
      code: 'invalid_file',
      message: expect.not.stringContaining(await run.scratch.folder()),
    });
  });
});
