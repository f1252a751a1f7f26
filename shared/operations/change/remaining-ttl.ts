import type { ScanSpec, Selector } from '../../cassandra/scan-spec.js';
import { isKeyColumn, type TableColumn, type TableSchema } from '../../cassandra/table-schema.js';
import type { Cell } from '../../values/cql-type.js';
import { isMultiCell } from '../../values/type-text.js';
import { indexOfSelector } from '../rows/selection.js';

/** Not every server tells the TTL of an unfrozen collection. */
const tellsTtl = (column: TableColumn) => !isKeyColumn(column) && !isMultiCell(column.type);

/** A TTL is null both for a cell that lives for ever and for no cell; its write time tells which. */
export function ttlSelectors(table: TableSchema, isCosmos: boolean): Selector[] {
  const kinds = isCosmos ? (['ttl'] as const) : (['ttl', 'writetime'] as const);
  return table.columns
    .filter(tellsTtl)
    .flatMap(({ name }) => kinds.map((of) => ({ column: name, of })));
}

/**
 * Gives the seconds that a new value of the column should live, 0 for ever: those of the cell that
 * it replaces, or else of the row's longest-lived cell. Undefined where the row has none to go by.
 */
export function remainingTtlReader(
  { table, selectors }: ScanSpec,
  target: TableColumn,
): (row: readonly Cell[]) => number | undefined {
  const placesOf = ({ name }: TableColumn) => ({
    ttl: indexOfSelector(selectors, { column: name, of: 'ttl' }),
    writetime: indexOfSelector(selectors, { column: name, of: 'writetime' }),
  });
  const own = tellsTtl(target) ? placesOf(target) : undefined;
  const neighbours = table.columns
    .filter((column) => tellsTtl(column) && column.role === target.role)
    .map(placesOf);
  // On Cosmos DB a TTL belongs to the whole row.
  const isPerRow = !selectors.some(({ of }) => of === 'writetime');

  function lifeOf(row: readonly Cell[], places: ReturnType<typeof placesOf>): number | undefined {
    const ttl = row[places.ttl];
    if (ttl) return Math.max(1, ttl.readInt32BE());
    return row[places.writetime] ? Infinity : undefined;
  }

  return (row) => {
    const lives = neighbours
      .map((places) => lifeOf(row, places))
      .filter((life) => life !== undefined);
    const longest = lives.length > 0 ? Math.max(...lives) : undefined;
    const life = (own && lifeOf(row, own)) ?? longest;
    if (life === undefined) return isPerRow && neighbours.length > 0 ? 0 : undefined;
    return life === Infinity ? 0 : life;
  };
}
