import type { RowPage } from '../../values/row-page.js';

export const FIRST_PAGE_ROWS = 100;
/** An answer that is longer, because the rows grew, is dropped as it arrives and asked for again. */
export const MAX_ANSWER_BYTES = 8 << 20;

const MAX_PAGE_ROWS = 5000;
const TARGET_BYTES = 1 << 20;
/** A few small rows say little about the next thousands. */
const MAX_GROWTH = 10;

export const boundRows = (rows: number, limit = MAX_PAGE_ROWS) =>
  Math.max(1, Math.floor(Math.min(rows, limit, MAX_PAGE_ROWS)));

export const rowsThatFit = (rows: number, bytes: number) =>
  boundRows((TARGET_BYTES * rows) / bytes);

export function nextPageRows(current: number, seen: RowPage): number {
  if (seen.rowCount === 0) return current;
  const fitting = rowsThatFit(seen.rowCount, Math.max(seen.bytes.length, 1));
  return Math.min(fitting, Math.max(current, seen.rowCount * MAX_GROWTH));
}
