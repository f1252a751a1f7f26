import type { Column, CqlType } from '../../values/cql-type.js';
import { quoteIdentifier, quoteText } from '../text/quoting.js';
import { precisionFor } from './parquet-types.js';
import { type PartFile, sizeOfFiles } from './part-files.js';
import { storedName } from './part-header.js';
import { LONG_DECIMAL, shapeToSql, type SqlShape, sqlTypeOf, widen } from '../text/sql-types.js';

/** Its SQL, and SQL with the same types that reads nothing. */
export interface Subquery {
  rows: string;
  withoutRows: string;
}

/** DuckDB reads every file of a list with the types of the first, so only like files share one. */
function groupByLayout(files: readonly PartFile[]): PartFile[][] {
  const groups = new Map<string, PartFile[]>();
  for (const file of files) {
    const layout = file.columns.map((column) => layoutOf(column.stored)).join();
    const group = groups.get(layout) ?? [];
    group.push(file);
    groups.set(layout, group);
  }
  return [...groups.values()];
}

/**
 * DuckDB also takes each file of a list to have as many rows as the first. After a small one, it would
 * build a join's hash table from the larger side, so small files at the start get a list of their own.
 */
function splitAfterSmallFiles(files: PartFile[]): PartFile[][] {
  const meanRows = sizeOfFiles(files).rows / files.length;
  const firstUsual = files.findIndex(({ rowCount }) => rowCount >= meanRows / 2);
  return firstUsual > 0 ? [files.slice(0, firstUsual), files.slice(firstUsual)] : [files];
}

function layoutOf(shape: SqlShape): string {
  if ('children' in shape) return shape.children.map(layoutOf).join();
  if (shape.kind === 'plain') return '';
  const digits = shape.kind === 'varint' ? shape.digits : shape.integerDigits + shape.scale;
  return `${shapeToSql(shape)} in ${precisionFor(digits)}`;
}

function commonType(files: readonly PartFile[], index: number): string {
  const { name } = files[0]!.columns[index]!;
  const shapes = files.map((file) => file.columns[index]!.shown);
  return shapeToSql(shapes.reduce((a, b) => widen(a, b, name)));
}

function storedAs(column: string, ownType: string, commonType: string): string {
  if (commonType === LONG_DECIMAL) return `ringside_long(CAST(${column} AS VARCHAR))`;
  const own = `CAST(${column} AS ${ownType})`;
  return ownType === commonType ? own : `CAST(${own} AS ${commonType})`;
}

/** The rows of the files, as a subquery. Every cast is written out, since an implicit one rounds. */
export function partsRelation(files: readonly PartFile[], names: readonly string[]): string {
  const types = names.map((_, index) => commonType(files, index));
  const selects = groupByLayout(files)
    .flatMap(splitAfterSmallFiles)
    .map((group) => {
      const columns = names.map((name, index) => {
        const ownType = shapeToSql(group[0]!.columns[index]!.stored);
        return `${storedAs(storedName(index), ownType, types[index]!)} AS ${quoteIdentifier(name)}`;
      });
      return `SELECT ${columns.join(', ')} FROM ${readFiles(group.map((file) => file.path))}`;
    });
  return `(${selects.join(' UNION ALL ')})`;
}

/** The table function that reads Parquet files, taking no column from their paths. */
export function readFiles(paths: readonly string[]): string {
  return `read_parquet([${paths.map(quoteText).join(', ')}], hive_partitioning = false)`;
}

function nullsOf(columns: readonly { name: string; sqlType: string }[]): string {
  const nulls = columns.map(
    ({ name, sqlType }) => `CAST(NULL AS ${sqlType}) AS ${quoteIdentifier(name)}`,
  );
  return `(SELECT ${nulls.join(', ')} WHERE false)`;
}

export const emptyRelation = (
  columns: readonly Column[],
  typeOf: (type: CqlType) => string = sqlTypeOf,
) => nullsOf(columns.map(({ name, type }) => ({ name, sqlType: typeOf(type) })));

export const relationOf = (files: readonly PartFile[], names: readonly string[]): Subquery => ({
  rows: partsRelation(files, names),
  withoutRows: nullsOf(names.map((name, index) => ({ name, sqlType: commonType(files, index) }))),
});

/** One that has no rows in the first place. */
export const withoutRows = (sql: string): Subquery => ({ rows: sql, withoutRows: sql });
