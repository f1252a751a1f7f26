import { RingsideError } from '../../api/errors.js';
import type { OperationContext } from '../framework/context.js';
import { sliceScan } from '../framework/slice-scan.js';
import type { StageList } from '../framework/stage-list.js';
import type { Counts } from '../framework/tally.js';
import { SourceRows } from '../pairs/source-rows.js';
import type { TableComparison } from './comparison.js';
import { openRowsOf } from './open-rows.js';
import { passWorker } from './scan-pass.js';
import { TargetPass } from './target-pass.js';

interface TargetInput {
  comparison: TableComparison;
  /** The most extra rows of all tables together. */
  maxRows?: number;
}

function requireFewExtras(found: number, maxRows: number, hasWritten: boolean): void {
  if (found <= maxRows) return;
  const outcome = hasWritten
    ? 'Some became extra during the repair, so it was stopped.'
    : 'Nothing was changed.';
  const message = `At least ${found} rows are extra, and \`maxRows\` is ${maxRows}. ${outcome}`;
  throw new RingsideError('too_many_rows', message, {
    cure: { kind: 'set-option', option: 'maxRows', alternative: 'Compare the tables' },
  });
}

async function openTargetPass(
  comparison: TableComparison,
  context: OperationContext,
  stages: StageList,
) {
  const { pair, extras } = comparison;
  const open = await openRowsOf(comparison, 'keys', stages, context.run.parts);
  const pass = new TargetPass(comparison, await SourceRows.open(pair, context), open, context);
  const scan = { usage: pair.target.usage, table: pair.target.schema, access: extras.access };
  return { pair, pass, slices: async () => (open.areNone ? [] : sliceScan(scan, context)) };
}

/** Counts the target's extra rows before a repair, which finds them again under another name. */
export async function openCountExtras(
  { comparison, maxRows }: Required<TargetInput>,
  context: OperationContext,
  stages: StageList,
) {
  const { pair, pass, slices } = await openTargetPass(comparison, context, stages);
  const check = ({ extraCounted = 0 }: Counts) => requireFewExtras(extraCounted, maxRows, false);
  return passWorker(pair, slices, context, pass.countExtras.bind(pass), check);
}

/** Scans the target for extra rows. */
export async function openCompareTarget(
  { comparison, maxRows }: TargetInput,
  context: OperationContext,
  stages: StageList,
) {
  const { pair, pass, slices } = await openTargetPass(comparison, context, stages);
  // A check makes a job's lanes read each other's counts.
  const check =
    maxRows === undefined
      ? undefined
      : ({ extra = 0 }: Counts) => requireFewExtras(extra, maxRows, Boolean(comparison.repair));
  return passWorker(pair, slices, context, pass.handlePage.bind(pass), check);
}
