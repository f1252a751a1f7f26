import { copyFile, link, realpath } from 'node:fs/promises';
import { basename } from 'node:path';
import { hasCode, messageOf, RingsideError } from '../../core/errors.js';
import type { Run } from '../../core/run.js';
import type { ByteSource } from '../../core/spool.js';
import type { RowPage, RowSet } from '../../values/row-page.js';
import { DuckDBTypeId } from '../engine/duckdb.js';
import { type Engine, openEngine } from '../engine/engine.js';
import type { SqlColumn } from '../engine/session.js';
import { quoteIdentifier, quoteText } from '../engine/sql-text.js';
import { readFiles } from '../loading/relation.js';
import { MAX_DIGITS } from '../loading/sql-types.js';
import { queryRows } from '../results/query-rows.js';

interface SchemaElement {
  name: string;
  children: number;
  digits: number;
}

/** A source is read more than once, and should take its room on disk only once. */
const importedFiles = new WeakMap<Engine, Map<ByteSource, string>>();

async function importFile(engine: Engine, source: ByteSource): Promise<string> {
  const files = importedFiles.get(engine) ?? new Map<ByteSource, string>();
  importedFiles.set(engine, files);
  const known = files.get(source);
  if (known) return known;
  const original = await realpath(await source.path());
  const path = engine.newPath('parquet');
  // A link fails across file systems.
  await link(original, path).catch(() => copyFile(original, path));
  files.set(source, path);
  return path;
}

/** The names as the file has them; a query renames those that differ only in case. */
async function readColumnNames(engine: Engine, path: string): Promise<string[]> {
  const [, ...elements] = (await engine.all(
    `SELECT name, coalesce(num_children, 0)::INTEGER AS children, coalesce(precision, 0)::INTEGER AS digits
     FROM parquet_schema(${quoteText(path)})`,
  )) as unknown as SchemaElement[];
  const names: string[] = [];
  let descendantsLeft = 0;
  for (const { name, children, digits } of elements) {
    if (descendantsLeft === 0) names.push(name);
    else descendantsLeft--;
    descendantsLeft += children;
    if (digits > MAX_DIGITS) {
      // DuckDB would read them as doubles.
      const message = `The Parquet column "${names.at(-1)}" has decimals of ${digits} digits, and only 38 can be read exactly. Write it as text.`;
      throw new RingsideError('invalid_file', message);
    }
  }
  return names;
}

/** Many tools write nanosecond timestamps by default. They are text only if they need to be. */
async function selectColumn(engine: Engine, table: string, column: SqlColumn): Promise<string> {
  const name = quoteIdentifier(column.name);
  const { typeId } = column.type;
  if (typeId !== DuckDBTypeId.TIMESTAMP_NS && typeId !== DuckDBTypeId.TIMESTAMP_TZ_NS) return name;
  const finer = await engine.all(
    `SELECT 1 FROM ${table} WHERE epoch_ns(${name}) % 1000 <> 0 LIMIT 1`,
  );
  return finer.length > 0 ? name : `make_timestamp(epoch_ns(${name}) // 1000)`;
}

function asFileError(error: unknown, path: string): unknown {
  const isEngineFault = !(error instanceof RingsideError);
  if (!isEngineFault && !hasCode(error, 'query_failed', 'invalid_sql')) return error;
  const cause = isEngineFault ? '' : ` ${messageOf(error).replaceAll(basename(path), 'input')}`;
  const message = `The Parquet file is damaged or cut off; write it again.${cause}`;
  return new RingsideError('invalid_file', message, {}, { cause: error });
}

async function* withFileErrors(pages: RowSet['pages'], path: string): AsyncIterable<RowPage> {
  try {
    yield* pages;
  } catch (error) {
    throw asFileError(error, path);
  }
}

/** The rows of any Parquet file, streamed in its order. */
export async function readParquet(source: ByteSource, run: Run): Promise<RowSet> {
  const engine = await openEngine(run);
  const path = await importFile(engine, source);
  const table = readFiles([path]);
  try {
    const names = await readColumnNames(engine, path);
    const selected: string[] = [];
    for (const column of await engine.describe(`FROM ${table}`)) {
      selected.push(await selectColumn(engine, table, column));
    }
    const rows = await queryRows(engine, `SELECT ${selected.join(', ')} FROM ${table}`);
    const columns = rows.columns.map(({ type }, index) => ({ name: names[index]!, type }));
    return { columns, pages: withFileErrors(rows.pages, path) };
  } catch (error) {
    throw asFileError(error, path);
  }
}
