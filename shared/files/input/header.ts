import { LosslessNumber } from '../../core/json.js';
import type { GridRow } from './grid.js';
import { BrokenField, type Expectation } from './records.js';

/** How many rows from the top decide a table's layout. */
export const SAMPLE_ROWS = 100;
const MAX_TITLE_ROWS = 30;

export function fieldText(value: unknown): string {
  if (typeof value === 'string') return value;
  if (value instanceof LosslessNumber) return value.value;
  return value instanceof BrokenField ? value.text : '';
}

export const isBlank = (value: unknown) => fieldText(value).trim() === '';

/** The number of fields up to the last that holds something. */
export const extentOf = (row: GridRow) => row.values.findLastIndex((value) => !isBlank(value)) + 1;

const filledTexts = (row: GridRow) => row.values.filter((value) => !isBlank(value)).map(fieldText);

export const countKnownNames = (row: GridRow, expected?: Expectation) =>
  expected ? filledTexts(row).filter(expected.isKnownName).length : 0;

/** The header among a table's first rows, below any title. Undefined where they are all blank. */
export function findHeader(sample: GridRow[], expected?: Expectation): GridRow | undefined {
  const rows = sample.filter((row) => extentOf(row) > 0);
  const [first] = rows;
  if (!first) return undefined;
  const candidates = rows.slice(0, MAX_TITLE_ROWS);
  const byShape = headerByShape(candidates, rows) ?? first;
  const counts = candidates.map((row) => countKnownNames(row, expected));
  const most = Math.max(...counts);
  if (most === 0) return byShape;
  // A row of data can hold the names of columns too.
  const isFirstWhole = counts[0] === filledTexts(first).length && byShape === first;
  return isFirstWhole ? first : candidates[counts.indexOf(most)];
}

/** The first row that is about as full as the data, unless it looks like data itself. */
function headerByShape(candidates: GridRow[], rows: GridRow[]): GridRow | undefined {
  const lowerHalf = rows.slice(Math.floor(rows.length / 2));
  const usualOf = (measure: (row: GridRow) => number) =>
    lowerHalf.map(measure).sort((a, b) => a - b)[Math.floor(lowerHalf.length / 2)]!;
  const usualExtent = usualOf(extentOf);
  const usualFilled = usualOf((row) => filledTexts(row).length);
  // An exported index column has no name.
  const namesOf = (row: GridRow) => filledTexts(row).length + (isBlank(row.values[0]) ? 1 : 0);
  const header = candidates.find(
    (row) => extentOf(row) >= usualExtent && namesOf(row) >= usualFilled,
  );
  const isNumber = (text: string) => /^\s*[+-]?\d[\d.,:/ -]*$/.test(text) && !isYear(text);
  return header && !filledTexts(header).some(isNumber) ? header : undefined;
}

const isYear = (text: string) => /^(?:19|20)\d\d$/.test(text);
