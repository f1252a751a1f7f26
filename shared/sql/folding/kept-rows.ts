import type { TableSchema } from '../../cassandra/table-schema.js';
import type { RowChoice } from '../contract.js';
import { comparisonOf } from '../pushdown/comparisons.js';
import { mayFilter } from '../pushdown/push-down.js';
import type { Findings, Term } from '../resolve/context.js';
import { distinctSelectors, ROW_NUMBER, scanName } from '../scan-columns.js';
import { factsOf, originsIn } from '../scope/facts.js';
import type { Origin } from '../scope/scope.js';
import type { TableUse } from '../scope/table-use.js';
import { isKeyless } from '../sources.js';
import { columnRef, joined, raw, rawTable, select } from '../syntax/build.js';
import { isAggregate, makesRows } from '../syntax/functions.js';
import {
  type Expression,
  findModifier,
  flatten,
  groupsRows,
  hasStar,
  type Modifier,
  ordersOf,
  ordinalOf,
  ownExpressions,
  type Select,
} from '../syntax/tree.js';
import { expandAliases, onBatch } from './batch-expressions.js';

/** A query that gives the numbers of the rows of a batch that are worth keeping. */
export interface ChoosingQuery extends Omit<RowChoice, 'sql'> {
  query: Select;
}

function choice(read: Expression[], clauses: Partial<Select>): ChoosingQuery {
  const origins = read.map(expandAliases).flatMap(originsIn);
  const from_table = rawTable(() => scanName(0));
  return {
    query: select([columnRef(ROW_NUMBER)], { from_table, ...clauses }),
    selectors: distinctSelectors(origins.map((origin) => origin.selector)),
  };
}

function filtersAlone(term: Term, use: TableUse): boolean {
  const origins = originsIn(expandAliases(term.expression));
  const rejectsNulls = comparisonOf(term.expression) !== undefined;
  return (
    origins.length > 0 &&
    origins.every((origin) => origin.use === use && mayFilter(term, origin, rejectsNulls)) &&
    onBatch(term.expression) !== undefined
  );
}

/**
 * The rows that some use of the table may need, where each use has a filter of its own.
 * With `columns`, only filters that read no others count.
 */
export function filteredRows(
  table: TableSchema,
  findings: Findings,
  columns?: string[],
): ChoosingQuery | undefined {
  const isKnown = ({ selector }: Origin) => columns?.includes(selector.column) ?? true;
  const terms = findings.terms.filter(({ expression }) =>
    originsIn(expandAliases(expression)).every(isKnown),
  );
  const termsByUse = findings.uses
    .filter((use) => use.table === table)
    .map((use) => terms.filter((term) => filtersAlone(term, use)));
  const filters = termsByUse.map((own) => own.map((term) => term.expression));
  if (filters.some((terms) => terms.length === 0)) return undefined;
  const alternatives = filters.map((terms) => onBatch(joined('AND', terms))!);
  // Files, which have no key, skip whole groups of rows at best.
  const isPushed =
    !isKeyless(table) && termsByUse.length === 1 && termsByUse[0]!.every((term) => term.isPushed);
  return { ...choice(filters.flat(), { where_clause: joined('OR', alternatives) }), isPushed };
}

/** Whether each row that passes WHERE gives one of the result. */
function mapsRows(query: Select): boolean {
  const changesRows = (node: Expression) =>
    isAggregate(node) || makesRows(node) || node.class === 'WINDOW';
  return !groupsRows(query) && !query.having && !ownExpressions(query).some(changesRows);
}

/** Whether a query on one table has a row for each of its `filteredRows`. */
export const givesFilteredRows = (query: Select, { terms, uses }: Findings) =>
  mapsRows(query) &&
  !findModifier(query, 'LIMIT') &&
  terms.every((term) => filtersAlone(term, uses[0]!));

function countOf(bound: Expression): number | undefined {
  const text = bound.literal?.kind === 'INTEGER' ? bound.literal.text : '';
  return /^\d+$/.test(text) ? Number(text) : factsOf(bound).count;
}

/** How many rows LIMIT and OFFSET look at, where they are constants. */
export function rowsLookedAt(query: Select): number | undefined {
  const { limit, offset, limit_type } = findModifier(query, 'LIMIT') ?? {};
  if (!limit || limit_type !== 'ROW_COUNT') return undefined;
  const wanted = (countOf(limit) ?? NaN) + (offset ? (countOf(offset) ?? NaN) : 0);
  return Number.isSafeInteger(wanted) ? wanted : undefined;
}

/** The same, in a query whose rows are the table's own. */
export const rowsWanted = (query: Select) => (mapsRows(query) ? rowsLookedAt(query) : undefined);

function orderKey(query: Select, key: Expression): Expression {
  const ordinal = ordinalOf(key);
  if (ordinal === undefined) return key;
  const upToItem = query.select_list.slice(0, ordinal + 1);
  return upToItem.find(hasStar) ?? upToItem.at(-1)!;
}

/** The first rows of the whole table are among the first rows of its batches. */
export function topRows(query: Select): ChoosingQuery | undefined {
  const wanted = rowsWanted(query);
  if (wanted === undefined) return undefined;
  const keys = ordersOf(query).map((order) => orderKey(query, order.expression));
  // REPLACE and RENAME give a name to something that is not the column of that name.
  const reshapes = query.select_list
    .flatMap(flatten)
    .some((node) => node.replace_list?.length || node.rename_list?.length || node.columns);
  const batchKeys = keys.flatMap((key) => onBatch(key) ?? []);
  const filter = query.where_clause && onBatch(query.where_clause);
  const hasConstantKey = keys.some((key) => originsIn(expandAliases(key)).length === 0);
  if (reshapes || hasConstantKey || batchKeys.length < keys.length || filter === undefined) {
    return undefined;
  }
  const orders = ordersOf(query).map((order, at) => ({ ...order, expression: batchKeys[at]! }));
  const modifiers: Modifier[] = [
    ...(orders.length > 0 ? [{ type: 'ORDER_MODIFIER', orders }] : []),
    { type: 'LIMIT_MODIFIER', limit: raw(String(wanted)), limit_type: 'ROW_COUNT' },
  ];
  const read = query.where_clause ? [...keys, query.where_clause] : keys;
  return choice(read, { where_clause: filter, modifiers });
}
