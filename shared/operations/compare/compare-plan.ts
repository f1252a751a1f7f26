import { fullName, type TableSchema } from '../../cassandra/table-schema.js';
import { findRoutes, type PairRequest, type Sides } from '../copy/sides.js';
import type { Kept } from '../copy/source-times.js';
import { namesOf, planPair, type TablePair } from '../copy/table-pair.js';
import type { WriteRules } from '../copy/write-rules.js';
import type { OperationContext } from '../framework/context.js';
import type { Explanation } from '../framework/explanation.js';
import { isHeavy } from '../rows/scan-planning.js';
import { type ExtraSearch, planExtraSearch } from './extra-search.js';

export interface TableComparison {
  pair: TablePair;
  extras: ExtraSearch;
  /** Only where differences are to be repaired. */
  repair?: { rules: WriteRules; deletesExtra: boolean };
}

export async function planComparison(
  request: PairRequest,
  sides: Sides,
  tables: { source: TableSchema; target: TableSchema; kept?: Kept[] },
  context: OperationContext,
): Promise<TableComparison> {
  const pair = await planPair(request, sides, tables, context);
  return { pair, extras: await planExtraSearch(request, pair, sides.to, context) };
}

/** The tables to compare. Those that only the target's keyspace has are named in a warning. */
export async function findComparedTables(
  request: PairRequest,
  sides: Sides,
  context: OperationContext,
): Promise<{ source: TableSchema; target: TableSchema }[]> {
  const routes = await findRoutes(request, sides, 'refuse', context);
  const tables = routes.map(({ source, target }) => ({ source, target: target! }));
  if (sides.from.table !== undefined) return tables;
  const accountedFor = [...tables.map(({ target }) => target.name), ...(request.exclude ?? [])];
  const all = await sides.to.database.catalog.tables(sides.to.keyspace);
  const others = all.filter(({ name }) => !accountedFor.includes(name)).map(fullName);
  if (others.length > 0) {
    const message = `The source has no table for ${others.join(', ')}; they were not compared.`;
    context.run.warn('table_only_in_target', message);
  }
  return tables;
}

export const needsAdmission = (comparisons: readonly TableComparison[]) =>
  comparisons.some(({ pair, extras }) => isHeavy(pair.access) || isHeavy(extras.access));

export function explainComparisons(comparisons: readonly TableComparison[]): Explanation {
  const sentences = comparisons.map(({ pair, extras, repair }) => {
    const { from, to } = namesOf(pair);
    const forExtras =
      extras.method === 'look-up' ? `look each up in ${from}` : `join them with those of ${from}`;
    const deletion = repair?.deletesExtra ? ', and delete extra ones' : '';
    const fixes = repair ? ` Write missing and different rows${deletion}.` : '';
    return `Read the keys of ${to} and ${forExtras}. Read ${from} and look each row up in ${to}.${fixes}`;
  });
  const scans = comparisons.flatMap(({ pair, extras }) => [pair.explained, extras.explained]);
  return { scans, plan: sentences.join(' ') };
}
