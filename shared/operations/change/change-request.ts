import { z } from 'zod';
import type { Database, Usage } from '../../cassandra/database.js';
import type { ScanSlice } from '../../cassandra/scan-spec.js';
import { isCounterTable, type TableName, type TableSchema } from '../../cassandra/table-schema.js';
import { RingsideError } from '../../core/errors.js';
import type { PlannedScan } from '../../sql/contract.js';
import type { OperationContext } from '../framework/context.js';
import { type Planned, type PlannedTable, stageOf } from '../framework/operation.js';
import { plannedTable } from '../framework/planned-tables.js';
import {
  dataOptions,
  dryRunOption,
  flag,
  keysOption,
  sqlOptions,
  usageOf,
  whereOption,
} from '../options/common.js';
import { explainScan, isHeavy } from '../rows/scan-planning.js';
import type { Selection } from '../rows/selection.js';

/** What update and delete share. */
export const changeOptions = z.strictObject({
  ...whereOption,
  ...keysOption,
  all: flag('Every row of the table.'),
  maxRows: z.int().min(0).optional().describe('Change nothing if more rows than this match.'),
  ifUnchanged: flag('Make each write conditional on what was read.'),
  ...dryRunOption,
  ...sqlOptions,
  ...dataOptions,
});

type ChangeRequest = z.output<typeof changeOptions> & { table: TableName };

export interface ChangePlan<Details> {
  usage: Usage;
  target: PlannedTable;
  selection: Selection;
  dryRun: boolean;
  maxRows?: number;
  /**
   * `find` only finds, and a stage of `write` follows. In `find-and-write` the two take turns, so
   * that a long job does not write what it read hours before.
   */
  phase: 'find' | 'write' | 'find-and-write';
  /** Known once the phase is `write`. */
  rowsMatched?: number;
  details: Details;
}

/** In the `write` phase, a list of parts. */
export type ChangeSlice = ScanSlice | string[];

export function checkChangeRequest(
  { where, keys, all, ifUnchanged }: ChangeRequest,
  table: TableSchema,
): void {
  const isNarrowed = where !== undefined || keys !== undefined;
  if (!isNarrowed && !all) {
    throw new RingsideError(
      'invalid_option',
      'Say which rows are meant: give "where" or "keys", or all=true for the whole table.',
    );
  }
  if (isNarrowed && all) {
    throw new RingsideError(
      'invalid_option',
      'all=true means the whole table. Leave it out where "where" or "keys" is given.',
      { option: 'all' },
    );
  }
  if (ifUnchanged && isCounterTable(table)) {
    throw new RingsideError(
      'unsupported',
      'A counter table takes no conditional writes. Leave out ifUnchanged.',
    );
  }
}

interface PlannedChange<Details> {
  selection: Selection;
  scan: PlannedScan;
  details: Details;
  /** Whether a write can change what is still to be found. */
  mustFindFirst: boolean;
  description: string;
}

export async function stageChange<Details>(
  request: ChangeRequest,
  { selection, scan, details, mustFindFirst, description }: PlannedChange<Details>,
  database: Database,
  context: OperationContext,
): Promise<Planned<ChangePlan<Details>, ChangeSlice>> {
  const { dryRun = false, maxRows } = request;
  if (isHeavy(scan.access) && !request.explain) await context.admitHeavyWork();
  const usage = usageOf(request);
  const target = plannedTable(scan.table, database, usage);
  const takesTurns = context.mode === 'job' && !mustFindFirst && !dryRun && maxRows === undefined;
  const phase = takesTurns ? 'find-and-write' : 'find';
  const plan: ChangePlan<Details> = { usage, target, selection, dryRun, maxRows, phase, details };
  const slices: ChangeSlice[] = await database.slices(scan.table, scan.access, context.maxSlices);
  return {
    stage: stageOf([target], plan, slices),
    explain: () => ({ scans: [explainScan(scan)], plan: description }),
  };
}
