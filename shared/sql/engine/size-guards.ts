import type { DuckDBConnection } from '@duckdb/node-api';
import { BOOLEAN, DOUBLE, DuckDBScalarFunction } from './duckdb.js';
import { VALUES_TOO_LARGE } from './engine-errors.js';
import { limits } from './limits.js';

const CHECK = 'ringside_fits_in_memory';
const ITEM_BYTES = 8;

/** The argument unchanged, once the bytes that the call will make are known to fit. */
const guard = (argument: string, bytes: string) =>
  `CASE WHEN ${CHECK}(coalesce(CAST(${bytes} AS DOUBLE), 0)) THEN ${argument} END`;

const listBytes = (items: string) => `CAST(${items} AS DOUBLE) * ${ITEM_BYTES}`;
const textBytes = 'CAST(strlen(CAST(item AS VARCHAR)) AS DOUBLE) * CAST(size AS DOUBLE)';
const span = '(CAST(stop AS DOUBLE) - CAST(start AS DOUBLE))';
const seconds = '(epoch(CAST(stop AS TIMESTAMP)) - epoch(CAST(start AS TIMESTAMP)))';
const interval = 'CAST(step AS INTERVAL)';
const guardedInterval = guard(interval, listBytes(`${seconds} / nullif(epoch(${interval}), 0)`));

/** Parameters, and the arguments to pass on. */
type Overload = [parameters: string, passed: string];

const series: Overload[] = [
  ['stop', guard('stop', listBytes('stop'))],
  ['start, stop', `start, ${guard('stop', listBytes(span))}`],
  [
    'start, stop, step BIGINT',
    `start, stop, ${guard('step', listBytes(`${span} / nullif(step, 0)`))}`,
  ],
  ['start, stop, step INTERVAL', `start, stop, ${guardedInterval}`],
  ['start, stop, step VARCHAR', `start, stop, ${guardedInterval}`],
];
const padding: Overload[] = [['item, size, filler', `item, ${guard('size', 'size')}, filler`]];
const resizing: Overload[] = [
  ['item, size', `item, ${guard('size', listBytes('size'))}`],
  ['item, size, filler', `item, ${guard('size', listBytes('size'))}, filler`],
];

const guardedFunctions: Record<string, Overload[]> = {
  repeat: [['item, size', `item, ${guard('size', textBytes)}`]],
  lpad: padding,
  rpad: padding,
  range: series,
  generate_series: series,
  list_resize: resizing,
  array_resize: resizing,
};

/** DuckDB calls it with up to 2,048 rows, whose values all exist at once. */
function sizeCheck(): DuckDBScalarFunction {
  return DuckDBScalarFunction.create({
    name: CHECK,
    parameterTypes: [DOUBLE],
    returnType: BOOLEAN,
    mainFunction(call, input, output) {
      const sizes = input.getColumnValues(0) as number[];
      const total = sizes.reduce((sum, size) => sum + Math.max(size, 0), 0);
      if (total > limits.madeValueBytes) return call.setError(VALUES_TOO_LARGE);
      sizes.forEach((_, row) => output.setItem(row, true));
      output.flush();
    },
  });
}

/**
 * Some functions make a value of any size from a number. DuckDB's memory limit does not count it,
 * and an interrupt comes too late, so macros of the same names check the size first.
 */
export async function installSizeGuards(connection: DuckDBConnection): Promise<void> {
  const check = sizeCheck();
  connection.registerScalarFunction(check);
  check.destroySync();
  const macros = Object.entries(guardedFunctions).map(([name, overloads]) => {
    const bodies = overloads.map(([parameters, passed]) => {
      return `(${parameters}) AS system.main.${name}(${passed})`;
    });
    return `CREATE MACRO ${name}${bodies.join(', ')}`;
  });
  await connection.run(macros.join(';'));
}
