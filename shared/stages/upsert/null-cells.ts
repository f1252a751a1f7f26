import { hasCode } from '../../api/errors.js';
import { isCounterTable, type TableSchema } from '../../cassandra/table-schema.js';
import type { RowPage } from '../../values/row-page.js';
import type { OperationContext } from '../framework/context.js';
import type { RowFinder } from '../rows/row-finder.js';
import { usageOf } from '../rows/table-options.js';
import type { InputFacts } from './input-facts.js';
import { openFinder } from './stored-cells.js';
import type { TargetTable } from './target-table.js';
import type { UpsertRequest } from './upsert-request.js';

/** Fewer tombstones harm no read, and are not worth one. */
const FEW_NULLS = 100;
/** Cassandra warns of a page with more tombstones; a driver's page has 5,000 rows. */
const MANY_NULLS = 1000;
const PAGE_ROWS = 5000;

/** Which nulls are not written, since each would leave a tombstone. Plain JSON. */
export interface NullRule {
  columns: number[];
  /** Whether rows are looked up, to clear the cells that are set. */
  clearsIfSet: boolean;
}

export async function planNulls(
  { table, create }: TargetTable,
  { nullCount, columnsCleared: columns, rowsAccepted }: InputFacts,
  request: UpsertRequest,
  context: OperationContext,
): Promise<NullRule | undefined> {
  if (nullCount === 0 || isCounterTable(table)) return undefined;
  const regular = columns.filter((column) => table.columns[column]!.role === 'regular');
  if (create) return { columns, clearsIfSet: false };
  if (request.ifNotExists) return { columns: regular, clearsIfSet: false };
  const { profile } = await context.database(usageOf(request));
  if (!profile.hasTombstones || nullCount < FEW_NULLS) return undefined;

  const contents = await probe(table, request, context);
  if (contents === 'none') return { columns, clearsIfSet: false };
  const areMany = nullCount > MANY_NULLS * Math.max(1, rowsAccepted / PAGE_ROWS);
  return areMany && contents === 'some' ? { columns: regular, clearsIfSet: true } : undefined;
}

async function probe(table: TableSchema, request: UpsertRequest, context: OperationContext) {
  if (request.scan === false) return 'some';
  const finder = await openFinder(table, [], usageOf(request), context);
  try {
    return (await finder.isTableEmpty()) ? 'none' : 'some';
  } catch (error) {
    // A load needs no right to read, and no table that a scan can get through.
    if (hasCode(error, 'permission_denied', 'access_denied')) return 'unreadable';
    if (hasCode(error, 'database_refused')) return 'some';
    throw error;
  }
}

/** Unsets the nulls of these columns, but for those whose stored cell the finder shows to be set. */
export async function skipNulls(
  page: RowPage,
  columns: readonly number[],
  finder?: RowFinder,
): Promise<void> {
  const areSet = finder ? await finder.findSetCells(keysWithNulls(page, columns, finder)) : [];
  const keyLength = finder?.layout.keyLength ?? 0;
  for (let row = 0; row < page.rowCount; row++) {
    for (let at = 0; at < columns.length; at++) {
      if (!areSet[row]?.[keyLength + at]) page.unsetIfNull(row, columns[at]!);
    }
  }
}

function keysWithNulls(page: RowPage, columns: readonly number[], { layout }: RowFinder) {
  return Array.from({ length: page.rowCount }, (_, row) => {
    const hasNull = columns.some((column) => page.cellOrUnset(row, column) === null);
    if (!hasNull || layout.isStaticOnlyIn(page, row)) return undefined;
    return layout.keyOf(page.rowWithUnset(row, layout.keyLength));
  });
}
