import type { Consistency } from '../../api/options.js';
import type { Pace } from '../pacing/pace.js';
import type { OutcomeListener, RowWrite, WriteOutcome } from '../row-write.js';
import type { Catalog } from '../schema/catalog.js';
import { meansSchemaChanged, wordsOf } from '../session/explain-failure.js';
import type { Gateway } from '../session/gateway.js';
import type { BoundStatement } from '../session/session.js';
import { fullName } from '../table-schema.js';
import { CqlFailure } from '../wire/failure.js';
import type { CqlResponse } from '../wire/response.js';
import { writeLedgerOf } from '../write-ledger.js';
import type { OutgoingRows } from './batches.js';
import { type Conditions, timedColumnsIn } from './conditions.js';
import { inTurns } from './partition-turns.js';
import { PresentRows } from './present-rows.js';
import {
  cellLevelRefusal,
  conditionRefusal,
  refusesConditionalDelete,
  rowFault,
} from './rejections.js';
import type { RowBinder } from './row-binder.js';

const APPLIED: WriteOutcome = { status: 'applied' };

/** How Apache Cassandra and Cosmos DB say that writes competed for a row. */
const RIVALRY = /[1-9]\d* contention|result is unknown|concurrent|\b449\b/i;

let lastTimestamp = 0;

/** Microseconds, always later than the last. So a list that is sent again replaces its first copy. */
function nextTimestamp(): number {
  lastTimestamp = Math.max(Date.now() * 1000, lastTimestamp + 1);
  return lastTimestamp;
}

const serialFor = (consistency: Consistency) =>
  consistency.startsWith('LOCAL_') ? 'LOCAL_SERIAL' : 'SERIAL';

function statementsOf(rows: OutgoingRows[]): BoundStatement[] {
  if (rows.length === 1) return rows[0]!.bound.statements;
  const statements: BoundStatement[] = [];
  for (const row of rows) for (const each of row.bound.statements) statements.push(each);
  return statements;
}

function countOf(rows: OutgoingRows[]): number {
  let count = 0;
  for (const { indexes } of rows) count += indexes.length;
  return count;
}

class ConditionFailed extends Error {}

/** What attempts without an answer have left open. */
interface Doubt {
  mayBeApplied?: boolean;
  hadRival?: boolean;
}

function addDoubt(doubt: Doubt, cause: unknown): void {
  doubt.mayBeApplied = true;
  if (cause instanceof CqlFailure && RIVALRY.test(cause.message)) doubt.hadRival = true;
}

interface WriteRequest {
  rows: OutgoingRows[];
  body: BoundStatement[];
  /** Whether the body has a condition for the server. */
  isConditional: boolean;
  /** Whether no earlier request has sent a part of these rows. */
  isFirst: boolean;
  /** The write whose condition needs its row to be read just before. */
  readFirst?: RowWrite;
  doubt: Doubt;
}

/** Sends rows to one table, and finds out which of them is at fault when the server refuses. */
export class BatchSender {
  private presentRows?: PresentRows;
  private readonly confirmTable = () => this.catalog.confirmAnew(this.conditions.table);

  constructor(
    private readonly binder: RowBinder,
    private readonly conditions: Conditions,
    private readonly gateway: Gateway,
    private readonly pace: Pace,
    private readonly catalog: Catalog,
  ) {}

  async send(rows: OutgoingRows[], report: OutcomeListener, doubt: Doubt = {}): Promise<void> {
    let outcome = APPLIED;
    try {
      for (const request of this.requestsFor(rows, doubt)) {
        const { rows: answer } = await this.perform(request);
        if (request.isConditional && answer.cell(0, 0)?.[0] !== 1) throw new ConditionFailed();
        this.gateway.run.changed = 'some';
      }
    } catch (error) {
      if (!(error instanceof CqlFailure || error instanceof ConditionFailed)) {
        if (doubt.mayBeApplied) writeLedgerOf(this.gateway.run).inDoubt += countOf(rows);
        throw error;
      }
      const singles = rows.length > 1 ? rows : rows[0]!.split?.();
      if (singles) {
        // A refused batch has changed nothing, and does not say which row is to blame.
        for (const row of singles) await this.send([row], report, { ...doubt });
        return;
      }
      if (error instanceof ConditionFailed) outcome = { status: 'condition_failed', ...doubt };
      else if (refusesConditionalDelete(error)) {
        this.conditions.lacksConditionalDeletes = true;
        return this.send(rows, report, doubt);
      } else outcome = rowFault(error, this.gateway.profile)!;
    }
    for (const { indexes } of rows) for (const index of indexes) report(index, outcome);
  }

  /** A condition needs one batch on any server. A counter's changes go in order. */
  private requestsFor(rows: OutgoingRows[], doubt: Doubt): WriteRequest[] {
    const { write } = rows[0]!;
    const readFirst = write && this.conditions.needsRead(write) ? write : undefined;
    const checked = readFirst && this.conditions.forServer(readFirst);
    const body = checked ? this.binder.bind(checked).statements : statementsOf(rows);
    const isConditional = checked ? checked.condition !== undefined : rows[0]!.isConditional;
    const isSplit =
      (!this.gateway.profile.batchesWrites || this.binder.isCounterTable) && !isConditional;
    const bodies = isSplit ? body.map((statement) => [statement]) : [body];
    return bodies.map((part, at) => ({
      rows,
      body: part,
      isConditional,
      isFirst: at === 0,
      readFirst,
      doubt,
    }));
  }

  private perform(request: WriteRequest): Promise<CqlResponse> {
    const { profile } = this.gateway;
    const { rows, isConditional, isFirst, doubt } = request;
    const isRepeatable = rows.every((row) => row.bound.isRepeatable);
    return this.gateway.call({
      request: (consistency) => ({
        body: request.body,
        consistency,
        batchType: this.binder.isCounterTable ? 'counter' : 'unlogged',
        serial:
          isConditional && profile.takesSerialConsistency ? serialFor(consistency) : undefined,
        // Another server may refuse or ignore one; there, the order of arrival decides.
        timestamp: !isConditional && profile.ordersByWriteTime ? nextTimestamp() : undefined,
        replica: rows[0]!.replica,
        needsLiveChannel: !isRepeatable,
        confirmTable: this.confirmTable,
      }),
      data: { pace: this.paceOf(request), kind: 'write', rows: isFirst ? countOf(rows) : 0 },
      write: { isConditional, isRepeatable, onDoubt: (cause) => addDoubt(doubt, cause) },
      intercept: (failure) => this.explain(failure, request),
    });
  }

  private paceOf(request: WriteRequest) {
    const { isConditional, partition } = request.rows[0]!;
    if (!isConditional || !request.isFirst) return this.pace;
    const { readFirst } = request;
    const check = readFirst && (() => this.check(readFirst, request));
    const name = `${fullName(this.conditions.table)} ${partition}`;
    return inTurns(this.pace, this.gateway, name, check);
  }

  /** Reads the row, and lets the request compare what proves that it is still there. */
  private async check(write: RowWrite, request: WriteRequest): Promise<{ charge: number }> {
    const { conditions } = this;
    this.presentRows ??= new PresentRows(conditions.table, this.gateway, this.catalog);
    const present = await this.presentRows.read(write.key, timedColumnsIn(write.condition));
    if (!conditions.holdsFor(write, present)) throw new ConditionFailed();
    const checked = conditions.forServer(write, present);
    // Meanwhile the server may have refused another row's condition. It then refuses this one too.
    if (request.isConditional && checked.condition) {
      request.body = this.binder.bind(checked).statements;
    }
    return { charge: this.presentRows.takeCharge() };
  }

  /** Gives the failure itself where `send` has a way on. */
  private explain(failure: CqlFailure, { rows, isConditional }: WriteRequest): Error | undefined {
    const { profile } = this.gateway;
    const { table } = this.conditions;
    if (meansSchemaChanged(failure)) return this.catalog.changed(table, wordsOf(failure));
    if (profile.cellMetadataOptions.length > 0) {
      if (isConditional && refusesConditionalDelete(failure)) return failure;
      const refusal = cellLevelRefusal(failure, table, rows[0]!.bound.hasOwnTimestamp, profile);
      if (refusal) return refusal;
    }
    if (rowFault(failure, profile)) return failure;
    return isConditional ? conditionRefusal(failure) : undefined;
  }
}
