import { Semaphore } from '../../core/concurrency.js';
import type { Run } from '../../core/run.js';
import type { Usage } from '../database.js';
import { type Capacity, PAGE_SECONDS } from './capacity.js';
import { CostModel } from './cost-model.js';
import type { Outcome, Pace, PacedRequest, Ticket } from './pace.js';
import { RateLimit } from './rate-limit.js';
import type { TablePacer } from './table-pacer.js';

/** A run's look-ups and writes go ahead of bulk work until they pass either of these. */
const SMALL_REQUESTS = 50;
const SMALL_RU = 300;

/** A page has a fixed cost as well, on which a tiny budget would otherwise be spent. */
const SMALLEST_BUDGETED_PAGE_RU = 10;

const limitOf = (perSecond: number) =>
  perSecond < Infinity ? new RateLimit(perSecond) : undefined;

interface Admission {
  kind: PacedRequest['kind'];
  expected: { rows: number; charge: number };
  /** Those from which the expected charge was taken. */
  ruLimits: RateLimit[];
  isBulk: boolean;
}

/** One run's use of one table: its own budgets first, and then what it shares with other runs. */
export class RunPace implements Pace {
  private readonly budget?: RateLimit;
  private readonly rowBudget?: RateLimit;
  private readonly capacity: Capacity;
  private readonly costs = new CostModel();
  /** Only one bulk request of a run queues at the table, so runs take turns there. */
  private readonly turn = new Semaphore(1);
  private readonly small = { requests: 0, charge: 0 };

  constructor(
    private readonly table: TablePacer,
    { maxRuPerSecond, maxRowsPerSecond = Infinity, share = 1 }: Usage,
    private readonly run: Run,
  ) {
    const asked = typeof maxRuPerSecond === 'number' ? maxRuPerSecond : Infinity;
    this.budget = limitOf(Math.min(asked, table.maxRuPerSecond) * share);
    this.rowBudget = limitOf(maxRowsPerSecond * share);
    this.capacity = maxRuPerSecond === undefined ? table.spare : table.full;
  }

  pageRows(wanted: number): number {
    let rows = Math.min(wanted, (this.rowBudget?.perSecond ?? Infinity) * PAGE_SECONDS);
    if (this.mayCharge) {
      const budgeted = Math.max(
        SMALLEST_BUDGETED_PAGE_RU,
        (this.budget?.perSecond ?? Infinity) * PAGE_SECONDS,
      );
      const pageRu = Math.min(budgeted, this.capacity.pageRu(this.run.clock.now()));
      rows = Math.min(rows, this.costs.rowsFor(pageRu));
    }
    return Math.max(1, Math.floor(rows));
  }

  async admit(request: PacedRequest): Promise<Ticket> {
    const { run, table } = this;
    run.signal.throwIfAborted();
    const isUnpaced = !this.mayCharge && !table.inFlight.isReduced;
    if (isUnpaced || (this.mayCharge && this.claimSmall(request)))
      return this.ticket(await this.pass(request, false));
    return this.ticket(await this.turn.use(() => this.pass(request, true), run.signal));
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

  private async pass(request: PacedRequest, isBulk: boolean): Promise<Admission> {
    const { run, table } = this;
    const expected = this.costs.expect(request);
    if (this.rowBudget) await this.rowBudget.take(expected.rows, run);
    const ruLimits = this.mayCharge ? await this.takeRu(expected.charge, isBulk) : [];
    if (isBulk) await table.inFlight.acquire(run.signal);
    return { kind: request.kind, expected, ruLimits, isBulk };
  }

  private async takeRu(charge: number, isBulk: boolean): Promise<RateLimit[]> {
    const { run, budget, capacity } = this;
    const { ceiling } = this.table;
    const limits = [budget, isBulk ? ceiling?.bulk : ceiling?.small].filter(
      (limit) => limit !== undefined,
    );
    for (const limit of limits) await limit.take(charge, run);
    if (isBulk) {
      await capacity.take(charge, run);
      return [...limits, capacity.limit];
    }
    if (!ceiling) return limits;
    ceiling.bulk.spend(charge, run.clock.now());
    return [...limits, ceiling.bulk];
  }

  private ticket(admission: Admission): Ticket {
    const { table, run } = this;
    const sentAt = run.clock.now();
    table.inFlight.sent();
    let isOpen = true;
    const close = (settle?: (now: number) => void) => {
      if (!isOpen) return;
      isOpen = false;
      settle?.(run.clock.now());
      table.inFlight.ended(admission.isBulk);
    };
    return {
      done: (outcome) => close((now) => this.settle(admission, outcome, sentAt, now)),
      throttled: (retryAfterMs) =>
        close((now) => {
          this.correct(admission, { charge: 0, rows: 0 }, now);
          table.throttled(this.capacity, retryAfterMs, sentAt, now);
        }),
      // It may have been served, so what was taken for it stays spent.
      failed: () => close(),
    };
  }

  private settle(admission: Admission, outcome: Outcome, sentAt: number, now: number): void {
    const { table, capacity } = this;
    const { charge } = outcome;
    // A server that holds requests charges them when it lets them go.
    const chargedAt = table.server.sends429 ? sentAt : now;
    table.server.charges ||= charge !== null;
    this.costs.learn(admission.kind, outcome);
    this.correct(admission, outcome, now);
    if (!admission.isBulk) {
      this.small.charge += (charge ?? 0) - admission.expected.charge;
      if (charge !== null) capacity.witnessed(charge, chargedAt, now);
      return;
    }
    if (charge !== null) capacity.served(charge, chargedAt, now);
    table.answered(admission.kind, capacity, sentAt, now);
  }

  /** Replaces what was expected by what came. */
  private correct({ expected, ruLimits }: Admission, { charge, rows }: Outcome, now: number): void {
    this.rowBudget?.spend(rows - expected.rows, now);
    for (const limit of ruLimits) limit.spend((charge ?? 0) - expected.charge, now);
  }
}
