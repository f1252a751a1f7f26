import { strFromU8, unzipSync, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { writeRows } from '../../shared/files/write-rows.js';
import { RowPage } from '../../shared/values/row-page.js';
import { cellsOf, columnsOf, create, fixture, load, newRun, write } from './support.js';

const SHEET = 'xl/worksheets/sheet1.xml';
const sheetOf = (workbook: Buffer) => strFromU8(unzipSync(workbook)[SHEET]!);

/** A workbook with the column `v`, and this XML below its header. */
async function workbookWith(rowsXml: string) {
  const empty = await write('xlsx', columnsOf({ v: 'text' }), []);
  const sheet = Buffer.from(sheetOf(empty).replace('</sheetData>', `${rowsXml}$&`));
  return Buffer.from(zipSync({ ...unzipSync(empty), [SHEET]: sheet }, { level: 0 }));
}

describe('reading a workbook', () => {
  const types = { id: 'int', name: 'text', price: 'decimal', day: 'date', at: 'timestamp' };
  const table = columnsOf({ ...types, clock: 'time', paid: 'boolean', zip: 'text' });

  it.each(['openpyxl.xlsx', 'openpyxl-1904.xlsx'])('finds the table in %s', async (name) => {
    const loaded = await load(fixture(name), table);
    const moments = ['2024-03-04', '2024-03-04T10:20:30.123Z', '13:05:00'];
    expect(loaded.rows).toEqual([
      ['1', ' Café <1> ', '0.1', ...moments, 'true', '00501'],
      ['2', '7', null, null, null, null, 'false', '10001'],
    ]);
    expect(loaded.rejected).toMatchObject([
      { line: 6, column: 'price', message: expect.stringContaining('#DIV/0!') },
      { line: 7, column: 'price', message: expect.stringContaining('formula but no result') },
    ]);
    expect(loaded.warnings).toEqual(expect.arrayContaining(['guessed_sheet', 'skipped_rows']));
  });

  it('makes columns from the cells', async () => {
    const created = await create(fixture('openpyxl.xlsx'));
    expect(created.types).toMatchObject({ ID: 'int', Price: 'decimal', Day: 'date', Zip: 'text' });
  });

  it('asks for the sheet when strict, and suggests one that is misspelt', async () => {
    const file = fixture('openpyxl.xlsx');
    await expect(load(file, table, { strict: true })).rejects.toThrow('"Notes", "Sales"');
    await expect(load(file, table, { sheet: 'Sale' })).rejects.toThrow('Did you mean "Sales"?');
  });

  it.each([
    ['<c><v>0.10000000000000001</v></c>', '0.1'],
    ['<c><v>1E-3</v></c>', '0.001'],
    ['<c s="4"><v>59</v></c>', '1900-02-28'],
    ['<c t="str"><f>A1</f><v>a_x000D_b</v></c>', 'a\rb'],
    ['<c t="inlineStr"><is><r><t>a</t></r><r><t>b</t></r><rPh><t>c</t></rPh></is></c>', 'ab'],
  ])('reads %s as %j', async (cell, text) => {
    const loaded = await load(await workbookWith(`<row>${cell}</row>`), columnsOf({ v: 'text' }));
    expect(loaded.rows).toEqual([[text]]);
  });

  it('looks up shared texts, and rejects one that is longer than a cell may be', async () => {
    const rows = [1, 0, 2].map((index) => `<row><c t="s"><v>${index}</v></c></row>`);
    const parts = unzipSync(await workbookWith(rows.join('')));
    const relations = 'xl/_rels/workbook.xml.rels';
    const relation = '<Relationship Id="t" Type="x/sharedStrings" Target="/xl/texts.xml"/>';
    parts[relations] = Buffer.from(strFromU8(parts[relations]!).replace('</', `${relation}</`));
    const texts = ['a', 'b &amp; c', 'x'.repeat(32_768)].map((text) => `<si><t>${text}</t></si>`);
    parts['xl/texts.xml'] = Buffer.from(`<sst>${texts.join('')}</sst>`);
    const loaded = await load(Buffer.from(zipSync(parts)), columnsOf({ v: 'text' }));
    expect(loaded.rows).toEqual([['b & c'], ['a']]);
    expect(loaded.rejected).toMatchObject([{ line: 4, message: expect.stringContaining('32767') }]);
  });

  it('refuses a workbook that is cut off or changed, and a zip file that is none', async () => {
    const file = await workbookWith('<row><c><v>12345</v></c></row>');
    const changed = Buffer.from(file.toString('latin1').replace('12345', '12346'), 'latin1');
    const column = columnsOf({ v: 'int' });
    await expect(load(file.subarray(0, -30), column)).rejects.toThrow('cut off or damaged');
    await expect(load(changed, column)).rejects.toThrow('wrong checksum');
    await expect(load(await workbookWith('<row><c>'), column)).rejects.toThrow(
      'cut off or damaged',
    );
    const other = Buffer.from(zipSync({ 'a.csv': Buffer.from('v\n1\n') }));
    await expect(load(other, column)).rejects.toMatchObject({ code: 'unsupported_format' });
  });
});

describe('writing a workbook', () => {
  it.each([
    ['text', '=1+1', '>=1+1</t>'],
    ['text', '007', '>007</t>'],
    ['text', 'a\0<', '>a_x0000_&lt;</t>'],
    ['bigint', '999999999999999', '<v>999999999999999</v>'],
    ['bigint', '9007199254740993', '>9007199254740993</t>'],
    ['double', 'NaN', '>NaN</t>'],
    ['date', '2024-01-31', '<v>45322</v>'],
    ['date', '1899-12-31', '>1899-12-31</t>'],
    ['timestamp', '2024-01-31T12:00:00Z', '<v>45322.5</v>'],
  ])('writes the %s %j as %s', async (type, text, xml) => {
    const columns = columnsOf({ v: type });
    expect(sheetOf(await write('xlsx', columns, cellsOf(columns, [[text]])))).toContain(xml);
  });

  it('refuses more text or more rows than a sheet holds', async () => {
    const columns = columnsOf({ v: 'text' });
    const long = write('xlsx', columns, cellsOf(columns, [['x'.repeat(32_768)]]));
    await expect(long).rejects.toThrow('Row 1 has 32768 characters in the column "v"');
    const pages = [new RowPage(Buffer.alloc(4 << 20, 0xff), 1 << 20, 1)];
    const sink = { write: () => Promise.resolve() };
    const many = writeRows('xlsx', { columns, pages }, sink, {}, newRun());
    await expect(many).rejects.toThrow('at most 1048575 rows');
  });
});
