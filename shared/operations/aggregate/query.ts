import { z } from 'zod';
import type { Usage } from '../../cassandra/database.js';
import type { ScanPosition, ScanSlice } from '../../cassandra/scan-spec.js';
import type { QueryPlan } from '../../sql/contract.js';
import { openSql } from '../../sql/open-sql.js';
import type { RowPage } from '../../values/row-page.js';
import type { OperationContext } from '../framework/context.js';
import { type Operation, type Planned, stageOf, type Worker } from '../framework/operation.js';
import { plannedTable } from '../framework/planned-tables.js';
import { StepBudget } from '../framework/step-budget.js';
import {
  dataOptions,
  outputOptions,
  parseTableName,
  sqlOptions,
  usageOf,
} from '../options/common.js';
import {
  explainScan,
  findTable,
  isHeavy,
  planOptionsOf,
  requireScanAllowed,
  specOf,
} from '../rows/scan-planning.js';
import { drainParts } from '../rows/stored-rows.js';

export const queryOptions = z.strictObject({
  sql: z.string().describe('One SELECT.'),
  keyspace: z.string().optional().describe('The keyspace of tables that are named without one.'),
  views: z
    .record(z.string(), z.string())
    .optional()
    .describe('Other names for tables: {"books_vw": "books_ks.books"}.'),
  ...sqlOptions,
  ...outputOptions,
  ...dataOptions,
});

export type QueryOperationRequest = z.output<typeof queryOptions> & {
  /** Parameters that the SQL need not use. */
  optionalParams?: string[];
};

export interface QueryOperationPlan {
  usage: Usage;
  query: QueryPlan;
  /** For each slice, the scan that it belongs to. */
  scanOfSlice: number[];
}

export interface QuerySlice {
  scan: number;
  slice: ScanSlice;
}

export async function planQuery(
  request: QueryOperationRequest,
  context: OperationContext,
): Promise<Planned<QueryOperationPlan, QuerySlice>> {
  const usage = usageOf(request);
  const views = Object.entries(request.views ?? {}).map(
    ([view, table]) => [view, parseTableName(table, request.keyspace)] as const,
  );
  const [database, sql] = await Promise.all([context.database(usage), openSql(context.run)]);
  const query = await sql.planQuery({
    ...planOptionsOf(request, database, context.run.startedAt),
    sql: request.sql,
    keyspace: request.keyspace,
    views: Object.fromEntries(views),
    optionalParams: request.optionalParams,
    findTable: (name) => findTable(name, database, context),
  });
  for (const scan of query.scans) requireScanAllowed(scan, request);
  if (!request.explain && query.scans.some((scan) => isHeavy(scan.access)))
    await context.admitHeavyWork();

  const slices: QuerySlice[] = [];
  for (const [scan, { table, access }] of query.scans.entries()) {
    for (const slice of await database.slices(table, access, context.maxSlices))
      slices.push({ scan, slice });
  }
  const tables = query.scans.map((scan) => plannedTable(scan.table, database, usage));
  return {
    stage: stageOf(tables, { usage, query, scanOfSlice: slices.map(({ scan }) => scan) }, slices),
    explain: () => ({ scans: query.scans.map(explainScan), plan: query.description }),
  };
}

export async function queryWorker(
  { usage, query, scanOfSlice }: QueryOperationPlan,
  context: OperationContext,
): Promise<Worker<QueryOperationPlan, QuerySlice, ScanPosition>> {
  const [database, sql] = await Promise.all([context.database(usage), openSql(context.run)]);
  const { parts } = context.run;
  const specs = query.scans.map(specOf);
  return {
    async step({ scan, slice }, from, tally) {
      const budget = new StepBudget(context);
      let position = from;
      let progress: number | undefined;

      async function* pages(): AsyncIterable<RowPage> {
        do {
          const scanned = await database.readPage(specs[scan]!, slice, position, budget.rowsLeft);
          ({ next: position, progress } = scanned);
          budget.spend(scanned.page);
          if (scanned.page.rowCount > 0) yield scanned.page;
        } while (position && !budget.isSpent);
      }

      const part = await sql.reducePages(query, scan, pages());
      if (part) tally.parts.push(await parts.put(part));
      return { position, progress };
    },

    async finish(tallies) {
      const partsByScan = query.scans.map((_, scan) => {
        const own = tallies.filter((_tally, slice) => scanOfSlice[slice] === scan);
        return drainParts(
          own.flatMap((tally) => tally.parts),
          parts,
        );
      });
      return { kind: 'rows', rows: await sql.finishQuery(query, partsByScan), next: null };
    },
  };
}

export const query: Operation<QueryOperationRequest, QueryOperationPlan, QuerySlice, ScanPosition> =
  {
    name: 'query',
    options: queryOptions,
    plan: planQuery,
    worker: queryWorker,
  };
