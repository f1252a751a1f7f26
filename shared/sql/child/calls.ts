import { appendPieces } from '../../store/local-files.js';
import { averageScales } from '../planning/average-scales.js';
import { withDigestKeys } from '../planning/digest-keys.js';
import { exactSql } from '../planning/exact-sql.js';
import type { Engine } from '../engine/engine.js';
import { storeResult } from '../results/store-result.js';
import { parameterUse } from '../planning/parameter-use.js';
import { readParquet } from '../parquet/read-parquet.js';
import { planQuery } from '../planning/plan-query.js';
import { planRows } from '../planning/plan-rows.js';
import { queryRows } from '../results/query-rows.js';
import { checkRowExpression } from '../syntax/row-expression.js';
import { tokenize } from '../syntax/tokens.js';

/** Gives the path of the part. */
async function storeResultInFile(engine: Engine, sql: string): Promise<string> {
  const path = engine.newPath('parquet');
  appendPieces(path, [await storeResult(engine, sql)]);
  return path;
}

/**
 * All that the app can ask of a SQL process. Arguments and results are plain data, except that an
 * argument may hold async functions, and a result `pages`. A call may be repeated in another
 * process, so it leaves nothing in the engine that a later one needs.
 */
export const calls = {
  planQuery,
  planRows,
  execute: (engine: Engine, sql: string) => engine.execute(sql),
  exactSql,
  averageScales,
  withDigestKeys,
  parameterUse,
  tokenize,
  checkRowExpression,
  queryRows,
  storeResult: storeResultInFile,
  readParquet,
};

export type CallName = keyof typeof calls;
export type CallArguments<Name extends CallName> =
  Parameters<(typeof calls)[Name]> extends [Engine, ...infer Rest] ? Rest : never;
export type CallResult<Name extends CallName> = Awaited<ReturnType<(typeof calls)[Name]>>;
