import { RingsideError } from '../../core/errors.js';
import { ambiguous, brokenAt, emptyFile, quoted, type Reading } from './guesses.js';
import { countKnownNames, extentOf, fieldText, findHeader, isBlank } from './header.js';
import type { Expectation, FileRecord, Records } from './records.js';

export interface GridRow extends FileRecord {
  /** The text ended here, without a line break. */
  isCutOff?: boolean;
}

/** Rows of fields, from CSV or a sheet, before it is known which of them is the header. */
export interface Grid {
  sample: GridRow[];
  batches(): AsyncIterable<GridRow[]>;
  /** A sheet has none, and its rows end with their last filled cell. */
  delimiter?: string;
}

interface Header {
  fields: string[];
  /** The data starts after this line. */
  line: number;
}

export function headerRowOf(
  sample: GridRow[],
  { options }: Reading,
  expected?: Expectation,
): GridRow | undefined {
  if (options.header) return { line: 0, values: options.header };
  const isAtTop = options.strict || options.dialect === 'cqlsh' || options.dialect === 'dsbulk';
  return isAtTop ? sample.find((row) => extentOf(row) > 0) : findHeader(sample, expected);
}

function settleHeader(grid: Grid, reading: Reading, expected?: Expectation): Header {
  const row = headerRowOf(grid.sample, reading, expected);
  if (!row) throw emptyFile();
  const { options, run } = reading;
  if (options.dialect === 'cqlsh' && !options.header) {
    const fields = cqlshColumns(row, reading, expected);
    if (fields) return { fields, line: 0 };
  }
  if (grid.sample.some((other) => other.line < row.line && extentOf(other) > 0)) {
    run.warn('skipped_rows', `Line ${row.line} was taken as the header, and all above it skipped.`);
  }
  return { fields: row.values.map(fieldText), line: row.line };
}

/** By default cqlsh writes no header, and the columns in the table's order. */
function cqlshColumns(first: GridRow, { options, run }: Reading, expected?: Expectation) {
  if (!expected) {
    const isHeader = first.values.every((value) => /^[\p{L}_][\p{L}\w ]*$/u.test(fieldText(value)));
    if (isHeader) return undefined;
    throw ambiguous('header', 'The file has no header. Name its columns with the option header.');
  }
  if (countKnownNames(first, expected) * 2 > first.values.length) return undefined;
  if (options.strict || first.values.length !== expected.columns.length) {
    const message = `Line ${first.line} does not name the table's columns. Name those of the file with the option header.`;
    throw ambiguous('header', message);
  }
  const names = expected.columns.map((column) => column.name);
  run.warn('guessed_header', `The file has no header, and was read as: ${names.join(', ')}.`);
  return names;
}

export function gridRecords(grid: Grid, reading: Reading, expected?: Expectation): Records {
  const header = settleHeader(grid, reading, expected);
  const width = extentOf({ line: header.line, values: header.fields });
  const fields = header.fields.slice(0, width);
  const unnamed = new Set([...fields.keys()].filter((index) => isBlank(fields[index])));
  const names = fields.map((name, index) => (unnamed.has(index) ? madeUpName(index) : name));
  const widest = widestRow(grid, header, width, reading);

  function fit(row: GridRow): FileRecord {
    const { values } = row;
    if (values.length === width) return row;
    const isSheet = grid.delimiter === undefined;
    const isPadded = values.length > width && values.length <= widest;
    if ((isSheet || isPadded || extentOf(row) === 0) && extentOf(row) <= width) {
      return { line: row.line, values: names.map((_, index) => values[index] ?? null) };
    }
    const counts = `has ${values.length} of the ${width} fields that the header names`;
    if (row.isCutOff && values.length < width) {
      throw brokenAt(row.line, `${counts}, and no line end. The file is cut off; send it again.`);
    }
    const message =
      values.length < width
        ? `The row ${counts}. Add the missing ones, even if they are empty.`
        : `The row has ${values.length} fields, but the header names ${width}. Remove the others, or put quotes around a field that holds the delimiter.`;
    return { ...row, fault: new RingsideError('invalid_file', message) };
  }

  // With one column, an empty line is a row whose value is null.
  const isEmptyLine = ({ values }: GridRow) =>
    width > 1 && values.length === 1 && isBlank(values[0]);

  async function* batches(): AsyncIterable<FileRecord[]> {
    let last: FileRecord | undefined;
    for await (const rows of grid.batches()) {
      const batch = rows.filter((row) => row.line > header.line && !isEmptyLine(row)).map(fit);
      last = batch.findLast((row) => extentOf(row) > 0) ?? last;
      if (batch.length > 0) yield batch;
    }
    const label = fieldText(last?.values.find((value) => !isBlank(value)));
    if (last && /^(?:grand )?totals?:?$/i.test(label.trim())) {
      const message = `Line ${last.line} starts with ${quoted(label)}, and was read like any other row. Remove it if it is a sum.`;
      reading.run.warn('possible_totals_row', message);
    }
  }
  return { shape: 'table', names, unnamed, delimiter: grid.delimiter, batches };
}

export const madeUpName = (index: number) => `column_${index + 1}`;

/** Empty fields may follow the last column where the header, or else every row, has them. */
function widestRow(grid: Grid, header: Header, width: number, { options, run }: Reading): number {
  const rows = grid.sample.filter((row) => row.line > header.line && extentOf(row) > 0);
  const length = rows[0]?.values.length ?? 0;
  const allTrail = rows.every((row) => row.values.length === length && extentOf(row) <= width);
  if (options.strict || rows.length < 2 || !allTrail || length <= header.fields.length) {
    return header.fields.length;
  }
  run.warn('skipped_columns', 'The rows end with empty fields that the header lacks.');
  return length;
}
