import type { Consistency } from '../database.js';
import type { Pace } from '../pacing/pacers.js';
import type { WriteOutcome } from '../row-write.js';
import type { RunCatalog } from '../schema/catalog.js';
import { meansSchemaChanged, wordsOf } from '../session/explain-failure.js';
import type { Gateway } from '../session/gateway.js';
import type { BoundStatement } from '../session/session.js';
import { isCounterTable, type TableSchema } from '../table-schema.js';
import type { Answer } from '../wire/answer.js';
import { Failure } from '../wire/failure.js';
import type { PendingRow } from './batches.js';
import { cellLevelRefusal, rowFault } from './rejections.js';

export type Report = (index: number, outcome: WriteOutcome) => void;

const APPLIED: WriteOutcome = { status: 'applied' };
const CONDITION_FAILED: WriteOutcome = { status: 'condition_failed' };

let lastTimestamp = 0;

/** Microseconds, always later than the last. So a list that is sent again replaces its first copy. */
function nextTimestamp(): number {
  lastTimestamp = Math.max(Date.now() * 1000, lastTimestamp + 1);
  return lastTimestamp;
}

const serialFor = (consistency: Consistency) =>
  consistency.startsWith('LOCAL_') ? 'LOCAL_SERIAL' : 'SERIAL';

function statementsOf(rows: PendingRow[]): BoundStatement[] {
  if (rows.length === 1) return rows[0]!.bound.statements;
  const statements: BoundStatement[] = [];
  for (const row of rows) for (const each of row.bound.statements) statements.push(each);
  return statements;
}

/** Sends rows to one table, and finds out which of them is at fault when the server refuses. */
export class BatchSender {
  private readonly batchType: 'counter' | 'unlogged';

  constructor(
    private readonly table: TableSchema,
    private readonly gateway: Gateway,
    private readonly pace: Pace,
    private readonly catalog: RunCatalog,
  ) {
    this.batchType = isCounterTable(table) ? 'counter' : 'unlogged';
  }

  async send(rows: PendingRow[], report: Report): Promise<void> {
    let outcome = APPLIED;
    try {
      for (const body of this.bodiesOf(rows)) {
        outcome = this.outcomeOf(await this.request(rows, body), rows[0]!);
      }
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      if (rows.length > 1) {
        // A refused batch has changed nothing, and does not say which row is to blame.
        for (const row of rows) await this.send([row], report);
        return;
      }
      outcome = rowFault(error, this.gateway.isCosmos)!;
    }
    for (const row of rows) report(row.index, outcome);
  }

  /** Cosmos DB gets a batch only where a condition needs one. */
  private bodiesOf(rows: PendingRow[]): BoundStatement[][] {
    const statements = statementsOf(rows);
    const isSplit = this.gateway.isCosmos && !rows[0]!.isConditional && statements.length > 1;
    return isSplit ? statements.map((statement) => [statement]) : [statements];
  }

  private request(rows: PendingRow[], body: BoundStatement[]): Promise<Answer> {
    const { isCosmos } = this.gateway;
    const { isConditional, replica } = rows[0]!;
    const isRepeatable = rows.every((row) => row.bound.isRepeatable);
    const unconditional = isRepeatable ? 'repeatable' : 'once';
    const startsRows = body[0] === rows[0]!.bound.statements[0];
    return this.gateway.call({
      request: (consistency) => ({
        body,
        consistency,
        batchType: this.batchType,
        serial: isConditional && !isCosmos ? serialFor(consistency) : undefined,
        // Cosmos DB may refuse or ignore one; there, the order of arrival decides.
        timestamp: isConditional || isCosmos ? undefined : nextTimestamp(),
        replica,
        needsLiveChannel: !isRepeatable,
      }),
      data: { pace: this.pace, kind: 'write', rows: startsRows ? rows.length : 0 },
      write: isConditional ? 'conditional' : unconditional,
      intercept: (failure) => this.explain(failure, rows[0]!),
    });
  }

  private outcomeOf(answer: Answer, { isConditional }: PendingRow): WriteOutcome {
    const { run } = this.gateway;
    for (const warning of answer.warnings ?? []) {
      // Without its numbers, a warning that comes with each request is listed once.
      run.warn('database_warning', warning.replaceAll(/\b\d[\d.,]*/g, 'N'));
    }
    if (isConditional && answer.rows.cell(0, 0)?.[0] !== 1) return CONDITION_FAILED;
    run.changed = 'some';
    return APPLIED;
  }

  /** Gives the failure itself where a row is at fault. */
  private explain(failure: Failure, first: PendingRow): Error | undefined {
    const { isCosmos } = this.gateway;
    if (meansSchemaChanged(failure)) return this.catalog.changed(this.table, wordsOf(failure));
    const refusal = isCosmos && cellLevelRefusal(failure, this.table, first.bound.hasOwnTimestamp);
    if (refusal) return refusal;
    return rowFault(failure, isCosmos) ? failure : undefined;
  }
}
