import { Semaphore } from '../../core/concurrency.js';
import type { Run } from '../../run/run.js';
import type { Rates } from '../database.js';
import type { Budgets } from './budget.js';
import { type Capacity, PAGE_SECONDS } from './capacity.js';
import { CostModel } from './cost-model.js';
import type { RequestCost, Pace, PacedRequest, PacingTicket } from './pace.js';
import type { RateLimit } from './rate-limit.js';
import type { SharedRate } from './shared-rate.js';
import type { TablePacer } from './table-pacer.js';
import { type Admission, type AttemptEnd, Ticket } from './ticket.js';

/** A run's look-ups and writes go ahead of bulk work until they pass either of these. */
const SMALL_REQUESTS = 50;
const SMALL_RU = 300;

/** A page has a fixed cost as well, on which a tiny budget would otherwise be spent. */
const SMALLEST_BUDGETED_PAGE_RU = 10;

/** Gives something to wait for, unless the request may go on at once. */
type Gate = (admission: Admission) => Promise<void> | undefined;

/** One run's use of one table: its own budgets first, and then what it shares with other runs. */
export class RunPace implements Pace {
  private readonly rowsPerSecond: number;
  private readonly ruPerSecond: number;
  private readonly costs = new CostModel();
  /** Only one bulk request of a run queues at the table, so runs take turns there. */
  private readonly turn = new Semaphore(1);
  private readonly small = { requests: 0, charge: 0 };
  /**
   * A request passes them in this order. What is booked for all instances comes first, so that the
   * process's own limits pay off a large request while the booking for it is awaited.
   */
  private readonly gates: Gate[] = [
    ({ expected }) => this.budgets.rows?.shared?.take(expected.rows, this.run),
    (admission) => this.takeOfAllInstances(this.budgets.ru?.shared, admission, false),
    (admission) => this.takeOfAllInstances(this.table.sharedCeiling, admission, !admission.isBulk),
    ({ expected }) => this.budgets.rows?.limit.take(expected.rows, this.run),
    (admission) => this.takeRu(this.budgets.ru?.limit, admission),
    (admission) =>
      this.takeRu(this.table.ceiling?.[admission.isBulk ? 'bulk' : 'small'], admission),
    (admission) => this.takeShare(admission),
    ({ isBulk }) => (isBulk ? this.table.concurrency.acquire(this.run.signal) : undefined),
  ];

  constructor(
    private readonly table: TablePacer,
    private readonly budgets: Budgets,
    private readonly capacity: Capacity,
    private readonly run: Run,
  ) {
    this.rowsPerSecond = budgets.rows?.perSecond ?? Infinity;
    this.ruPerSecond = Math.min(budgets.ru?.perSecond ?? Infinity, table.maxRuPerSecond);
  }

  get knownRates(): Rates {
    const capacity = this.capacity.knownRate(this.run.clock.now());
    return {
      rowsPerSecond: this.rowsPerSecond,
      ruPerSecond: Math.min(this.ruPerSecond, capacity),
    };
  }

  pageRows(wanted: number): number {
    let rows = Math.min(wanted, this.rowsPerSecond * PAGE_SECONDS);
    if (this.mayCharge) {
      const budgeted = Math.max(SMALLEST_BUDGETED_PAGE_RU, this.ruPerSecond * PAGE_SECONDS);
      const pageRu = Math.min(budgeted, this.capacity.pageRu(this.run.clock.now()));
      rows = Math.min(rows, this.costs.rowsFor(pageRu));
    }
    return Math.max(1, Math.floor(rows));
  }

  admit(request: PacedRequest): PacingTicket | Promise<PacingTicket> {
    const { run, table, turn } = this;
    run.throwIfAborted();
    const isUnpaced = !this.mayCharge && !table.concurrency.isReduced;
    if (isUnpaced || (this.mayCharge && this.claimSmall(request))) return this.pass(request, false);
    if (!turn.isFree) return turn.use(async () => this.pass(request, true), run.signal);
    const ticket = this.pass(request, true);
    if (!(ticket instanceof Promise)) return ticket;
    turn.tryToAcquire();
    return ticket.finally(() => turn.release());
  }

  private get mayCharge(): boolean {
    return this.table.server.charges !== false;
  }

  private claimSmall(request: PacedRequest): boolean {
    if (request.kind === 'scan') return false;
    const { small } = this;
    const { charge } = this.costs.expect(request);
    if (small.requests >= SMALL_REQUESTS || small.charge + charge > SMALL_RU) return false;
    small.requests++;
    small.charge += charge;
    return true;
  }

  private pass(request: PacedRequest, isBulk: boolean): PacingTicket | Promise<PacingTicket> {
    const expected = this.costs.expect(request);
    const admission: Admission = { kind: request.kind, expected, ruLimits: [], isBulk };
    return this.passGates(admission, 0);
  }

  private passGates(admission: Admission, first: number): PacingTicket | Promise<PacingTicket> {
    for (let gate = first; gate < this.gates.length; gate++) {
      const waiting = this.gates[gate]!(admission);
      if (waiting) return waiting.then(() => this.passGates(admission, gate + 1));
    }
    return this.ticket(admission);
  }

  private takeRu(limit: RateLimit | undefined, { expected, ruLimits }: Admission) {
    if (!limit || !this.mayCharge) return undefined;
    ruLimits.push(limit);
    return limit.take(expected.charge, this.run);
  }

  private takeOfAllInstances(rate: SharedRate | undefined, admission: Admission, isSmall: boolean) {
    if (!rate || !this.table.server.charges) return undefined;
    admission.ruLimits.push(rate);
    return rate.take(admission.expected.charge, this.run, isSmall);
  }

  /** Bulk work waits for the table's capacity. What small requests cost is taken from its ceiling. */
  private takeShare({ expected, ruLimits, isBulk }: Admission) {
    const { run, capacity, table } = this;
    if (!this.mayCharge) return undefined;
    if (isBulk) {
      ruLimits.push(capacity.limit);
      return capacity.take(expected.charge, run);
    }
    if (!table.ceiling) return undefined;
    ruLimits.push(table.ceiling.bulk);
    table.ceiling.bulk.spend(expected.charge, run.clock.now());
    return undefined;
  }

  private ticket(admission: Admission): PacingTicket {
    this.table.concurrency.sent();
    return new Ticket(admission, this.run.clock.now(), this.endAttempt);
  }

  private readonly endAttempt: AttemptEnd = (admission, sentAt, ending) => {
    const { table } = this;
    const now = this.run.clock.now();
    if (ending && 'charge' in ending) {
      this.settle(admission, ending, sentAt, now);
    } else if (ending) {
      this.correct(admission, { charge: 0, rows: 0 }, now);
      table.throttled(this.capacity, ending.retryAfterMs, sentAt, now);
    }
    table.concurrency.ended(admission.isBulk);
  };

  private settle(admission: Admission, cost: RequestCost, sentAt: number, now: number): void {
    const { table, capacity } = this;
    const { charge } = cost;
    // A server that holds requests charges them when it lets them go.
    const chargedAt = table.server.sends429 ? sentAt : now;
    table.server.charges ||= charge !== null;
    this.costs.learn(admission.kind, cost);
    this.correct(admission, cost, now);
    if (!admission.isBulk) {
      this.small.charge += (charge ?? 0) - admission.expected.charge;
      if (charge !== null) capacity.witnessed(charge, chargedAt, now);
      return;
    }
    if (charge !== null) capacity.served(charge, chargedAt, now);
    table.answered(admission.kind, capacity, sentAt, now);
  }

  /** Replaces what was expected by what came. */
  private correct({ expected, ruLimits }: Admission, { charge, rows }: RequestCost, now: number) {
    this.budgets.rows?.spend(rows - expected.rows, now);
    for (const limit of ruLimits) limit.spend((charge ?? 0) - expected.charge, now);
  }
}
