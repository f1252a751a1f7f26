import type { Usage } from '../../cassandra/database.js';
import { fullName, isCounterTable, type TableSchema } from '../../cassandra/table-schema.js';
import { RingsideError } from '../../core/errors.js';
import type { RejectedRow } from '../../files/contract.js';
import { openRows } from '../../files/open-rows.js';
import type { OperationContext } from '../framework/context.js';
import { type Planned, stageOf } from '../framework/operation.js';
import { confirmTables, plannedTable } from '../framework/planned-tables.js';
import { usageOf } from '../options/common.js';
import { parseWriteTimestamp } from '../options/write-timestamp.js';
import { tooManyRejections } from '../rows/rejections.js';
import { slicesOfParts, storeRows } from '../rows/stored-rows.js';
import { definitionOf } from '../schema/table-definition.js';
import { CheckedInput } from './check-input.js';
import { findTargetTable } from './target-table.js';
import type { UpsertRequest } from './upsert-request.js';

const SMALL_INPUT_BYTES = 64 << 10;

export interface UpsertPlan {
  usage: Usage;
  table: TableSchema;
  /** The indexes of the columns outside the key that the input sets. */
  columnsSet: number[];
  ttl?: number;
  /** Microseconds, in decimal. */
  timestamp?: string;
  ifNotExists: boolean;
  maxErrors: number;
  /** What the check of the input found. */
  checked: {
    rowsAccepted: number;
    rowsMerged: number;
    rowsRejected: number;
    rejected: RejectedRow[];
  };
  /** Further members of the answer. */
  extras: { dryRun?: true; created?: object; rejectedFile?: string };
}

/** A slice is a list of parts, each a page of checked rows. */
export async function planUpsert(
  request: UpsertRequest,
  context: OperationContext,
): Promise<Planned<UpsertPlan, string[]>> {
  const { run } = context;
  const { ttl, ifNotExists = false, maxErrors = 0, dryRun } = request;
  const timestamp = timestampOf(request, run.clock.now());
  const usage = usageOf(request);
  const database = await context.database(usage);
  const source = await openRows(request.data, request, run);
  const isLarge = source.estimatedBytes > SMALL_INPUT_BYTES;
  if (isLarge) await context.admitHeavyWork();
  const { table, create } = await findTargetTable(request, source, database, context);
  refuseCounters(table);

  const input = new CheckedInput(table, source, request, context);
  await input.read(database.isCosmos);
  const rejectedFile = request.rejectedFile ? input.rejectedFile : undefined;
  if (input.rowsRejected > maxErrors) {
    throw tooManyRejections(input.rowsRejected, maxErrors, input.rejected).with({ rejectedFile });
  }

  const writes = !dryRun && !request.explain;
  const parts: string[] = [];
  for await (const page of input.buckets.mergedPages()) {
    run.throwIfAborted();
    if (writes) parts.push(...(await storeRows([page], run.parts)));
  }
  const { rowsAccepted, rowsRejected, rejected } = input;
  const { rowsMerged } = input.buckets;
  if (rowsMerged > 0) {
    run.warn(
      'duplicate_keys',
      `${rowsMerged} of the rows repeat the key of an earlier one; the later row wins.`,
    );
  }

  const tables = writes ? [plannedTable(table, database, usage)] : [];
  if (writes && create) await create();
  // Checking a large input takes long enough for the table to change meanwhile.
  if (isLarge || create) await confirmTables(tables, context);
  const plan: UpsertPlan = {
    usage,
    table,
    columnsSet: [...input.columnsSet].sort((a, b) => a - b),
    ttl,
    timestamp,
    ifNotExists,
    maxErrors,
    checked: { rowsAccepted, rowsMerged, rowsRejected, rejected },
    extras: { dryRun: dryRun || undefined, created: create && definitionOf(table), rejectedFile },
  };
  const action = create ? `Create ${fullName(table)} and write` : `Write into ${fullName(table)}`;
  return {
    stage: stageOf(tables, plan, slicesOfParts(parts, context.maxSlices)),
    explain: () => ({ scans: [], plan: `${action} ${rowsAccepted} rows.` }),
  };
}

function timestampOf({ timestamp, ifNotExists }: UpsertRequest, now: number): string | undefined {
  if (timestamp === undefined) return undefined;
  if (ifNotExists) {
    const message =
      'A conditional write takes its time from the server. Leave out timestamp or ifNotExists.';
    throw new RingsideError('invalid_option', message, { option: 'timestamp' });
  }
  return String(parseWriteTimestamp(timestamp, now));
}

function refuseCounters(table: TableSchema): void {
  if (!isCounterTable(table)) return;
  const message = `${fullName(table)} holds counters, which cannot be set. Change them with an update: set={"n": "n + 1"}.`;
  throw new RingsideError('unsupported', message);
}
