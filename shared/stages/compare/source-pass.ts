import type { Example } from '../../api/compare.js';
import { fullName } from '../../cassandra/table-schema.js';
import { RowPage } from '../../values/row-page.js';
import type { OperationContext } from '../framework/context.js';
import type { StageList } from '../framework/stage-list.js';
import { count, type Tally } from '../framework/tally.js';
import { type RowDifference, RowJudge } from '../pairs/row-judge.js';
import type { MappedRow } from '../pairs/row-mapper.js';
import { SourceRows } from '../pairs/source-rows.js';
import { showKey } from '../rows/shown-values.js';
import type { TableComparison } from './comparison.js';
import { recordDifference } from './findings.js';
import { openRowsOf } from './open-rows.js';
import { describeProblem, RowRepairer } from './row-repairer.js';
import { passWorker } from './scan-pass.js';

/** Scans the source for rows that are missing or different in the target, and may repair them. */
export async function openCompareSource(
  { comparison }: { comparison: Pick<TableComparison, 'pair'> & Partial<TableComparison> },
  context: OperationContext,
  stages: StageList,
) {
  const { pair, extras, repair } = comparison;
  const { run } = context;
  const source = await SourceRows.open(pair, context);
  const { mapper } = source;
  const open = await openRowsOf(comparison, 'rows', stages, run.parts);
  const judge = await RowJudge.open(source, run);
  const repairer = repair && new RowRepairer(source, judge, repair.rules, run);

  function record(
    { kind, row, columns }: RowDifference,
    problem: string | undefined,
    tally: Tally<Example>,
  ): void {
    recordDifference(tally, { kind, repaired: repair && !problem }, () => {
      const targetKey = mapper.targetKeyOf(row);
      const { table } = targetKey ? mapper.targetLayout : mapper.sourceLayout;
      const key = showKey(table, targetKey ?? mapper.sourceKeyOf(row));
      return { table: fullName(table), key, columns, problem };
    });
  }

  async function sift(rows: MappedRow[], readSince: number, tally: Tally<Example>) {
    const differences = await judge.differencesOf(rows, readSince);
    count(tally, 'same', rows.length - differences.length);
    return differences;
  }

  /** A row may have been written between the scan and the look-up, so both sides are read again. */
  function readAgain(suspects: RowDifference[], tally: Tally<Example>): Promise<void> {
    const readSince = run.clock.now();
    async function confirm(rows: MappedRow[]): Promise<void> {
      for (const difference of await sift(rows, readSince, tally)) {
        const { problem } = difference.row;
        record(difference, problem && describeProblem(problem), tally);
      }
    }
    const rows = suspects.map(({ row }) => row);
    // Nobody writes to a backup.
    if (pair.source.backup) return confirm(rows);
    const keys = rows.map((row) => mapper.sourceKeyOf(row));
    return source.find(keys, (found) => confirm(found.flatMap(({ mapped }) => mapped ?? [])));
  }

  return passWorker(
    pair,
    async () => (open.areNone ? [] : source.slices()),
    context,
    async (page, tally) => {
      const readSince = run.clock.now();
      const { scanned, ...matches } = await source.reader.read(
        page.slice,
        page.position,
        page.rowsWanted,
      );
      const rows = mapper.map(scanned.page, matches).filter(({ cells }) => open.has(cells));
      const suspects = await sift(rows, readSince, tally);
      if (!repairer) await readAgain(suspects, tally);
      for (const { difference, problem } of (await repairer?.repair(suspects, readSince)) ?? []) {
        if (difference) record(difference, problem, tally);
        else count(tally, 'same');
      }
      if (extras?.method !== 'key-join') return { scanned };
      const keys = rows.map((row) => mapper.targetKeyOf(row)).filter((key) => key !== undefined);
      return { scanned, keysToJoin: RowPage.of(keys, mapper.targetLayout.keyLength) };
    },
  );
}
