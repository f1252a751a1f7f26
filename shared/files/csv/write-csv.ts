import { viewOf } from '../../core/byte-buffer.js';
import type { ByteSink } from '../../core/spool.js';
import type { RowPage, RowSet } from '../../values/row-page.js';
import type { OutputOptions } from '../options.js';
import { CsvBuilder, specialBytes } from './csv-builder.js';
import {
  type FieldWriter,
  plainWriter,
  spreadsheetWriter,
  withoutFormula,
} from './field-writers.js';

const COMMA = 0x2c;
const LINE_FEED = 0x0a;
const BYTE_ORDER_MARK = Buffer.from('\uFEFF');

const ordinarySpecials = specialBytes(',"\r\n');
/** Where no comma shows the delimiter, a reader could take any of these for it. */
const cautiousSpecials = specialBytes(',"\r\n;\t| `');

export async function writeCsv(rows: RowSet, sink: ByteSink, options: OutputOptions) {
  const excel = options.excel ?? false;
  if (excel) await sink.write(BYTE_ORDER_MARK);
  const names = rows.columns.map(({ name }) => (excel ? withoutFormula(name) : name));
  await sink.write(headerLine(names));

  const writers = rows.columns.map(({ type }) => (excel ? spreadsheetWriter : plainWriter)(type));
  // In some locales a spreadsheet splits at semicolons, and what follows one could be a formula.
  const special = excel || writers.length === 1 ? cautiousSpecials : ordinarySpecials;
  for await (const page of rows.pages) await sink.write(pageLines(page, writers, special));
}

function headerLine(names: string[]): Buffer {
  const csv = new CsvBuilder(256, ordinarySpecials);
  names.forEach((name, index) => {
    if (index > 0) csv.addByte(COMMA);
    if (/^[\p{L}\p{N}_][\p{L}\p{N}_ ().*-]*$/u.test(name)) csv.addText(name);
    else csv.addQuoted(Buffer.from(name));
  });
  csv.addByte(LINE_FEED);
  return csv.contents();
}

function pageLines(page: RowPage, writers: FieldWriter[], special: Uint8Array): Buffer {
  const { bytes, offsets, rowCount, columnCount } = page;
  const source = { bytes, view: viewOf(bytes) };
  const csv = new CsvBuilder(bytes.length, special);
  for (let row = 0; row < rowCount; row++) {
    const first = row * columnCount;
    for (let column = 0; column < writers.length; column++) {
      if (column > 0) csv.addByte(COMMA);
      const start = offsets[first + column]! + 4;
      const end = offsets[first + column + 1]!;
      const isNull = start === end && source.view.getInt32(start - 4) < 0;
      if (!isNull) writers[column]!(csv, source, start, end);
    }
    csv.addByte(LINE_FEED);
  }
  return csv.contents();
}
