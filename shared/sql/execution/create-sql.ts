import { copyFile, link, realpath, rm } from 'node:fs/promises';
import { RingsideError } from '../../api/errors.js';
import type { Run } from '../../run/run.js';
import type { ByteSource } from '../../store/spool.js';
import { type EngineClient, openEngineClient } from '../child/engine-client.js';
import { writeParquet } from './write-parquet.js';
import { chooseRows } from './choose-rows.js';
import { matchRows } from './match-rows.js';
import {
  PLAN_VERSION,
  type PlannedScan,
  type QueryPlan,
  type RowsPlan,
  type Sql,
} from '../contract.js';
import { readColumns } from './read-columns.js';
import { choiceOf, finishQuery, keepSources, queryKept, reducePages } from './run-query.js';
import { BatchRunner } from './batch-runner.js';
import { SharedFold } from './shared-fold.js';
import { sortRows } from './sort-rows.js';

/** The most keys, or rows in a page, that still count as a look-up. */
const LOOK_UP_SIZE = 100;

const isByKey = ({ access }: PlannedScan) =>
  access.kind === 'keys' && access.keys.length <= LOOK_UP_SIZE;

const isLookUp = ({ scans }: QueryPlan) => scans.length > 0 && scans.every(isByKey);

export async function createSql(run: Run): Promise<Sql> {
  const engine = await openEngineClient(run);

  /** A plan may come from another process, whose engine had its lists. */
  function engineFor(plan: QueryPlan | RowsPlan): EngineClient {
    if (plan.version !== PLAN_VERSION) {
      const message = `The SQL plan has format version ${plan.version}. Deploy the release that made it.`;
      throw new RingsideError('unknown_format_version', message);
    }
    engine.addLists(plan.lists);
    engine.useTimeZone(plan.timeZone);
    if ('scans' in plan && !isLookUp(plan)) engine.markHeavy();
    return engine;
  }

  /** A source is read more than once, and should take its room on disk only once. */
  async function importFile(source: ByteSource): Promise<string> {
    const original = await realpath(await source.path());
    const path = engine.newPath('parquet');
    // A link fails across file systems.
    await link(original, path).catch(() => copyFile(original, path));
    return path;
  }

  return {
    planQuery(request) {
      engine.useTimeZone(request.timeZone);
      return engine.call('planQuery', request);
    },
    parameterUse: (sql, parameters) => engine.call('parameterUse', sql, parameters),
    tokenize: (sql) => engine.call('tokenize', sql),
    checkRowExpression: (text) => engine.call('checkRowExpression', text),
    reducePages: async (plan, scan, rows) => reducePages(engineFor(plan), plan, scan, rows),
    chooseRows: async (plan, scan, page) => choiceOf(engineFor(plan), plan.scans[scan]!)([page]),
    async chooseFolders(plan, scan, page) {
      const { table, folderChoice } = plan.scans[scan]!;
      const query = { table, ...folderChoice! };
      return (await chooseRows(engineFor(plan), query, [page], query.selectors)).rows;
    },
    finishQuery: async (plan, ...parts) => finishQuery(engineFor(plan), plan, ...parts),
    batches: (plan) => new BatchRunner(engineFor(plan), plan),
    keepSources: async (plan, partsByScan) => keepSources(engineFor(plan), plan, partsByScan),
    startFold: (plan) => plan.fold && new SharedFold(engineFor(plan), plan),
    queryKept: async (plan, tables) => queryKept(engineFor(plan), plan, tables),
    planRows(request) {
      engine.useTimeZone(request.timeZone);
      return engine.call('planRows', request);
    },
    async matchRows(plan, page, layout) {
      if (plan.sql !== null && !isByKey(plan) && page.rowCount > LOOK_UP_SIZE) engine.markHeavy();
      return matchRows(engineFor(plan), plan, page, layout);
    },
    sortRows: (rows, keys, limit) => sortRows(engine, rows, keys, limit),
    readColumns: (file, columns) => readColumns(engine, file, columns),
    writeParquet: (rows, layout) => writeParquet(engine, rows, layout),
    forgetParquet: async (source) => rm(await run.once(source, () => importFile(source))),
    async readParquet(source) {
      engine.markHeavy();
      return engine.call('readParquet', await run.once(source, () => importFile(source)));
    },
  };
}
