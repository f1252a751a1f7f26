import type { Run } from '../core/run.js';
import type { Sql } from './contract.js';

const sqlByRun = new WeakMap<Run, Promise<Sql>>();

/** The run's SQL engine. DuckDB is loaded on the first call. */
export function openSql(run: Run): Promise<Sql> {
  const sql =
    sqlByRun.get(run) ?? import('./create-sql.js').then(({ createSql }) => createSql(run));
  sqlByRun.set(run, sql);
  return sql;
}
