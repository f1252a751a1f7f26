import type { Run } from '../core/run.js';
import { RowPage } from '../values/row-page.js';
import { chooseRows } from './choose-rows.js';
import type { MatchedRows, Sql } from './contract.js';
import { openEngine } from './engine/engine.js';
import { loadLists } from './parameters/stored-lists.js';
import { planQuery } from './plan-query.js';
import { planRows } from './plan-rows.js';
import { checkVersion, type StoredQueryPlan, type StoredRowsPlan } from './plans.js';
import { withoutPosition } from './resolve/bind-errors.js';
import { WIDENER_MACRO } from './resolve/interpolation.js';
import { finishQuery, queryKept, reducePages } from './run-query.js';
import { SharedFold } from './shared-fold.js';
import { sortRows } from './sort-rows.js';

/** A version 1 UUID counts 100 ns from 1582, in three fields with the lowest first. */
const UUID_TIME = `CREATE MACRO uuid_time(id) AS CASE WHEN uuid_extract_version(id) = 1 THEN
  make_timestamptz(
    CAST('0x' || substr(id::VARCHAR, 16, 3) || substr(id::VARCHAR, 10, 4) || substr(id::VARCHAR, 1, 8) AS BIGINT) // 10
    - 12219292800000000)
  END`;

const everyRow = ({ rowCount }: RowPage): MatchedRows => ({
  rows: Array.from({ length: rowCount }, (_, row) => row),
  computed: { columns: [], page: new RowPage(Buffer.alloc(0), rowCount, 0) },
});

export async function createSql(run: Run): Promise<Sql> {
  const engine = await openEngine(run);
  await engine.execute(`${UUID_TIME}; ${WIDENER_MACRO}`);

  /** A plan may come from another process, whose engine had its lists. */
  async function carryOut<Plan extends StoredQueryPlan | StoredRowsPlan, Result>(
    plan: Plan,
    work: (plan: Plan) => Promise<Result>,
  ): Promise<Result> {
    checkVersion(plan);
    try {
      await loadLists(engine, plan.lists);
      return await work(plan);
    } catch (error) {
      throw withoutPosition(error);
    }
  }

  return {
    planQuery: (request) => planQuery(engine, request),
    reducePages: (given, scanIndex, pages) =>
      carryOut(given as StoredQueryPlan, (plan) => reducePages(engine, plan, scanIndex, pages)),
    finishQuery: (given, partsByScan) =>
      carryOut(given as StoredQueryPlan, (plan) => finishQuery(engine, plan, partsByScan)),
    startFold(given) {
      const plan = given as StoredQueryPlan;
      if (!plan.fold) return undefined;
      const fold = new SharedFold(engine, { ...plan, fold: plan.fold });
      return {
        add: (page) => carryOut(plan, () => fold.add(page)),
        finish: () => carryOut(plan, () => fold.finish()),
      };
    },
    queryKept: (given, tables) =>
      carryOut(given as StoredQueryPlan, (plan) => queryKept(engine, plan, tables)),
    planRows: (request) => planRows(engine, request),
    matchRows: (given, page, layout) =>
      carryOut(given as StoredRowsPlan, async ({ table, selectors, sql }) =>
        sql === null ? everyRow(page) : chooseRows(engine, { table, selectors, sql }, page, layout),
      ),
    sortRows: (rows, keys, limit) => sortRows(engine, rows, keys, limit),
  };
}
