import type { RowSample } from '../../api/undo.js';
import type { RowWrite } from '../../cassandra/row-write.js';
import type { OperationContext } from '../framework/context.js';
import type { OutputRef } from '../framework/stage-list.js';
import type { StoredRows } from '../framework/worker.js';
import { sampleWrites } from '../images/sample-writes.js';
import { RowLayout } from '../rows/row-layout.js';
import type { RowPage } from '../../values/row-page.js';
import { checkRows } from './check-rows.js';
import { isRowTime, type ResultRules, resultSource } from './result-source.js';
import { rowTimesIn } from './row-times.js';
import { findTargetTable } from './target-table.js';
import type { CheckedRows, UpsertPlan } from './upsert-plan.js';
import type { UpsertRequest } from './upsert-request.js';

export interface ResultInput {
  request: UpsertRequest;
  rows: OutputRef<StoredRows>;
  rules: ResultRules;
}

export interface CheckedResult extends CheckedRows {
  /** In a dry run. */
  sample?: RowSample[];
}

function writesOf(page: RowPage | undefined, plan: UpsertPlan): RowWrite[] {
  const { table, columnsSet, hasRowTimes } = plan;
  const layout = new RowLayout(table);
  return Array.from({ length: page?.rowCount ?? 0 }, (_, row): RowWrite => {
    const cells = page!.rowWithUnset(row);
    const isWritten = (at: number) =>
      !layout.isStaticOnly(cells) || table.columns[at]!.role === 'static';
    const places = columnsSet.filter(isWritten);
    const { ttl } = hasRowTimes ? rowTimesIn(page!, row, plan, { ttl: plan.ttl }) : plan;
    const columns = places.map((at) => table.columns[at]!.name);
    const change = {
      action: 'insert' as const,
      columns,
      cells: places.map((at) => cells[at]),
      ttl,
    };
    return { key: layout.keyOf(cells), changes: [change] };
  });
}

/** Checks the rows of a query, as those of a file are checked, and lets go of them. */
export async function checkResult(
  given: UpsertRequest,
  stored: StoredRows,
  rules: ResultRules,
  context: OperationContext,
): Promise<CheckedResult> {
  const { run } = context;
  const request = { ...given, hasRowTimes: rules.values.some(isRowTime) };
  const existing = await findTargetTable(request, context);
  const source = resultSource(stored, rules, run);
  const checked = await checkRows(request, existing, source, context);
  for (const part of stored.parts) await run.parts.release(part);
  if (!request.dryRun) return checked;
  const { plan } = checked;
  const database = await context.database(plan.usage);
  const writes = writesOf(source.firstRows, plan);
  return { ...checked, sample: await sampleWrites(plan.table, writes, database, !existing) };
}
