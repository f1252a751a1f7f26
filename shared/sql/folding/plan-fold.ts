import type { Engine } from '../engine/engine.js';
import { ignoreInvalidSql } from '../engine/engine-errors.js';
import type { Fold } from '../slices.js';
import { select } from '../syntax/build.js';
import { print, withRelations } from '../syntax/print.js';
import { ownExpressions, type Select } from '../syntax/tree.js';
import { foldAggregates } from './aggregates.js';
import type { FoldedRows } from './folded-rows.js';
import { compactionSql, isAverageable, isStorable, mergeSql, PARTIALS } from './merge.js';
import { foldOrder } from './ordered-rows.js';

type Relations = Record<string, string>;

/** The types of its columns, if it binds and they come back from a part as they went in. */
async function storableTypes(engine: Engine, sql: string, noRows: Relations) {
  const columns = await engine.describe(withRelations(sql, noRows)).catch(ignoreInvalidSql);
  const types = columns?.map((column) => String(column.type));
  return types?.every(isStorable) ? types : undefined;
}

/** The SQL that folds a query's aggregates, where both its form and its types allow that. */
export async function planFold(engine: Engine, query: Select, rows: FoldedRows, noRows: Relations) {
  const folded = foldAggregates(query, rows);
  if (!folded) return undefined;
  const { partial, having, answer, averaged, groupCount, aggregates, hasDistinct } = folded;
  const averages = averaged.length > 0 ? [select(averaged, rows.clauses)] : [];
  const texts = await print(engine, [partial, answer, ...averages]);
  const [partialSql, answerSql, ...probes] = texts as [string, string, ...string[]];
  const [havingSql] = await print(engine, having ? [having] : []);
  const probe = [partialSql, ...probes].map((sql) => `(${sql})`).join(', ');
  // Timestamps and intervals have an average, but no sum, and so do not bind.
  const types = await storableTypes(engine, `SELECT * FROM ${probe}`, noRows);
  const averagedTypes = types?.slice(partial.select_list.length);
  if (!averagedTypes?.every(isAverageable)) return undefined;
  const shown = ownExpressions(answer).flatMap((node) => node.column_names ?? []);
  const fold: Fold = {
    partialSql,
    partialNames: partial.select_list.map((item) => item.alias),
    compactionSql: compactionSql(groupCount, aggregates),
    mergeSql: mergeSql({ groupCount, aggregates, averagedTypes, shown }),
    answerSql,
    // DuckDB binds no lambda in HAVING, and our macros hold some.
    ...(havingSql && !/lambda|ringside_/i.test(havingSql) && { havingSql }),
  };
  return { fold, hasDistinct };
}

/** The SQL that puts the rows of all batches in a query's order, and takes its first. */
export async function planOrderFold(
  engine: Engine,
  query: Select,
  names: string[],
  noRows: Relations,
) {
  const folded = foldOrder(query, names);
  if (!folded) return undefined;
  const { partial, compaction, answer, partialNames } = folded;
  const texts = await print(engine, [partial, compaction, answer]);
  const [partialSql, compactionSql, answerSql] = texts as [string, string, string];
  const types = await storableTypes(engine, partialSql, noRows);
  if (types?.length !== partialNames.length) return undefined;
  const fold: Fold = {
    partialSql,
    partialNames,
    compactionSql,
    mergeSql: `FROM ${PARTIALS}`,
    answerSql,
  };
  return { fold, partial };
}
