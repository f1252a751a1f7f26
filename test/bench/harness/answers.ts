/** Rows of text, which must be equal, and of numbers, which must be close: sums of floats vary. */
export type Expected = (string | number)[][];

export type Answer = unknown[][];

/** Spark rounds the average of decimals to six places. */
const TOLERANCE = 1e-6;

const withoutTrailingZeros = (text: string) =>
  /^-?\d+\.\d+$/.test(text) ? text.replace(/\.?0+$/, '') : text;

function cellsAgree(actual: unknown, expected: string | number): boolean {
  if (typeof expected === 'string') {
    return withoutTrailingZeros(String(actual)) === withoutTrailingZeros(expected);
  }
  const difference = Math.abs(parseFloat(String(actual)) - expected);
  return difference <= TOLERANCE * Math.max(1, Math.abs(expected));
}

function rowsAgree(actual: unknown[] | undefined, expected: Expected[number]): boolean {
  if (actual?.length !== expected.length) return false;
  return expected.every((cell, column) => cellsAgree(actual[column], cell));
}

/** Rows with the same first cell keep their order. */
const byFirstCell = <Row extends unknown[]>(rows: Row[]) =>
  rows.toSorted((a, b) => String(a[0]).localeCompare(String(b[0])));

/** Every answer is held against the one that follows from the generated data, so all agree. */
export function requireAnswer(actual: Answer, expected: Expected): void {
  if (actual.length !== expected.length) {
    throw new Error(`The answer has ${actual.length} rows, and not ${expected.length}.`);
  }
  const actualRows = byFirstCell(actual);
  for (const [index, row] of byFirstCell(expected).entries()) {
    if (rowsAgree(actualRows[index], row)) continue;
    const found = JSON.stringify(actualRows[index]);
    throw new Error(`The answer has ${found} in place of ${JSON.stringify(row)}.`);
  }
}
