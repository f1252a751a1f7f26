import type { ScanPosition, ScanSlice } from '../../cassandra/scan-spec.js';
import { fullName } from '../../cassandra/table-schema.js';
import { RowPage } from '../../values/row-page.js';
import type { MappedRow, RowProblem } from '../copy/row-mapper.js';
import { showKey } from '../copy/shown-values.js';
import type { SourceRows } from '../copy/source-rows.js';
import { TargetWriter } from '../copy/target-writer.js';
import type { OperationContext } from '../framework/context.js';
import { count, type Tally } from '../framework/tally.js';
import type { TableComparison } from './compare-plan.js';
import { recordDifference } from './findings.js';
import { type Difference, RowJudge } from './row-judge.js';
import type { HandledPage, ScanPass } from './scan-pass.js';

const STILL_DIFFERS =
  'The row was written, and still reads otherwise. The target has a newer write or deletion, which wins over an older write time, or a counter that cannot become null.';

const wordsOf = ({ column, message }: RowProblem) =>
  column === null ? message : `Column "${column}": ${message}`;

/** Scans the source for rows that are missing or different in the target, and may repair them. */
export class SourcePass implements ScanPass {
  private readonly judge: RowJudge;
  private readonly writer?: TargetWriter;

  constructor(
    private readonly comparison: TableComparison,
    private readonly source: SourceRows,
    context: OperationContext,
  ) {
    const { pair, repair } = comparison;
    this.judge = new RowJudge(pair, source.mapper, source.target);
    this.writer = repair && new TargetWriter(pair, repair.rules, source.target, context.run);
  }

  async handlePage(
    slice: ScanSlice,
    position: ScanPosition | null,
    rowsWanted: number,
    tally: Tally,
  ): Promise<HandledPage> {
    const { scanned, rows } = await this.source.read(slice, position, rowsWanted);
    await this.readAgain(await this.sift(rows, tally), tally);
    if (this.comparison.extras.method === 'look-up') return { scanned };
    return { scanned, keysToJoin: this.targetKeysOf(rows) };
  }

  private targetKeysOf(rows: MappedRow[]): RowPage {
    const { mapper } = this.source;
    const keys = rows.map((row) => mapper.targetKeyOf(row)).filter((key) => key !== undefined);
    return RowPage.of(keys, mapper.targetLayout.keyLength);
  }

  private async sift(rows: MappedRow[], tally: Tally): Promise<Difference[]> {
    const differences = await this.judge.differencesOf(rows);
    count(tally, 'same', rows.length - differences.length);
    return differences;
  }

  /** A row may have been written between the scan and the look-up, so both sides are read again. */
  private readAgain(suspects: Difference[], tally: Tally): Promise<void> {
    const keys = suspects.map(({ row }) => this.source.mapper.sourceKeyOf(row));
    return this.source.find(keys, async (found) => {
      const rows = found.flatMap(({ mapped }) => mapped ?? []);
      const differences = await this.sift(rows, tally);
      const failures = this.writer && (await this.repair(differences, this.writer));
      for (const difference of differences) this.record(difference, failures, tally);
    });
  }

  /** Writes the rows, reads them back, and says why any is still not as it should be. */
  private async repair(
    differences: Difference[],
    writer: TargetWriter,
  ): Promise<Map<MappedRow, string>> {
    const failures = new Map<MappedRow, string>();
    const writable = differences.map(({ row }) => row).filter((row) => !row.problem);
    await writer.write(writable, (row, problem) => problem && failures.set(row, wordsOf(problem)));
    const written = writable.filter((row) => !failures.has(row));
    for (const { row } of await this.judge.differencesOf(written)) failures.set(row, STILL_DIFFERS);
    return failures;
  }

  private record(
    { kind, row, columns }: Difference,
    failures: Map<MappedRow, string> | undefined,
    tally: Tally,
  ): void {
    const { mapper } = this.source;
    const problem = row.problem ? wordsOf(row.problem) : failures?.get(row);
    recordDifference(tally, { kind, repaired: failures && problem === undefined }, () => {
      const targetKey = mapper.targetKeyOf(row);
      const { table } = targetKey ? mapper.targetLayout : mapper.sourceLayout;
      const key = showKey(table, targetKey ?? mapper.sourceKeyOf(row));
      return { table: fullName(table), key, columns, problem };
    });
  }
}
