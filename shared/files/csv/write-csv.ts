import type { ByteSink } from '../../core/spool.js';
import type { CqlType } from '../../values/cql-type.js';
import { textFormatter } from '../../values/decode.js';
import type { RowPage, RowSet } from '../../values/row-page.js';
import { isText } from '../../values/type-parts.js';
import type { OutputOptions } from '../options.js';
import { isNumeric } from '../type-families.js';
import { CsvBuilder, specialBytes } from './csv-builder.js';

const COMMA = 0x2c;
const LINE_FEED = 0x0a;
const BYTE_ORDER_MARK = Buffer.from('\uFEFF');

const ordinarySpecials = specialBytes(',"\r\n');
/** Where no comma shows the delimiter, a reader could take any of these for it. */
const cautiousSpecials = specialBytes(',"\r\n;\t| `');

const formulaStart = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;
const withoutFormula = (text: string) => (formulaStart.test(text) ? `'${text}` : text);

type FieldWriter = (csv: CsvBuilder, bytes: Buffer, start: number, end: number) => void;

export async function writeCsv(rows: RowSet, sink: ByteSink, options: OutputOptions) {
  const excel = options.excel ?? false;
  if (excel) await sink.write(BYTE_ORDER_MARK);
  const names = rows.columns.map(({ name }) => (excel ? withoutFormula(name) : name));
  await sink.write(headerLine(names));

  const writers = rows.columns.map(({ type }) => fieldWriter(type, excel));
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

function fieldWriter(type: CqlType, excel: boolean): FieldWriter {
  const format = textFormatter(type);
  if (excel) {
    const isNumber = (text: string) => isNumeric(type) && /\d$/.test(text);
    return (csv, bytes, start, end) => {
      const text = format(bytes, start, end);
      csv.addText(isNumber(text) ? text : withoutFormula(text));
    };
  }
  if (isText(type)) return (csv, bytes, start, end) => csv.addEncoded(bytes, start, end);
  return (csv, bytes, start, end) => csv.addText(format(bytes, start, end));
}

function pageLines(page: RowPage, writers: FieldWriter[], special: Uint8Array): Buffer {
  const { bytes, offsets } = page;
  const csv = new CsvBuilder(bytes.length, special);
  for (let row = 0; row < page.rowCount; row++) {
    const first = row * page.columnCount;
    for (let column = 0; column < writers.length; column++) {
      if (column > 0) csv.addByte(COMMA);
      const start = offsets[first + column]!;
      const isNull = bytes.readInt8(start) < 0;
      if (!isNull) writers[column]!(csv, bytes, start + 4, offsets[first + column + 1]!);
    }
    csv.addByte(LINE_FEED);
  }
  return csv.contents();
}
