import { hasCode } from '../../api/errors.js';
import { Semaphore } from '../../core/concurrency.js';
import { type OutgoingRows, packBatches, type PendingRow } from './batches.js';
import type { KeyClaim, KeyLocks } from './key-locks.js';

const MAX_BYTES = 16 << 20;

/** Bounds a run's write requests in number and in bytes. */
export const writeWindow = (maxRequests: number) => ({
  requests: new Semaphore(maxRequests),
  bytes: new Semaphore(MAX_BYTES),
});

/** The rows of one request, and the locks that its end frees. */
interface Delivery {
  rows: OutgoingRows[];
  weight: number;
  claims: readonly KeyClaim[];
}

const NO_CLAIMS: readonly KeyClaim[] = [];

function* withoutClaims(batches: Iterable<OutgoingRows>): Iterable<Delivery> {
  for (const each of batches) yield { rows: [each], weight: each.bound.weight, claims: NO_CLAIMS };
}

/** A larger batch takes the whole window, and so goes alone. */
const bytesTaken = ({ weight }: Delivery) => Math.min(weight, MAX_BYTES);

/** Sees the rows of one `write` call through: each is sent once its key is free and there is room. */
export class WriteScheduler {
  private readonly ready: PendingRow[] = [];
  private unsettledClaims = 0;
  private sending = 0;
  private readonly failures: unknown[] = [];
  private wake?: () => void;

  constructor(
    private readonly locks: KeyLocks,
    private readonly window: ReturnType<typeof writeWindow>,
    private readonly send: (rows: OutgoingRows[]) => Promise<void>,
  ) {}

  add(row: PendingRow): void {
    this.unsettledClaims++;
    if (this.locks.acquire(row)) this.ready.push(row);
  }

  grant(claim: KeyClaim): boolean {
    if (this.hasFailed) return false;
    this.ready.push(claim as PendingRow);
    this.wake?.();
    return true;
  }

  /**
   * Nothing is sent before `start` has resolved, or after it or a request has failed. No other write
   * of the run has the keys of the `uncontested` batches, so they need no lock.
   */
  async finish(start: Promise<void>, uncontested?: Iterable<OutgoingRows>): Promise<void> {
    await start.catch((error: unknown) => this.failures.push(error));
    if (uncontested) await this.dispatch(withoutClaims(uncontested));
    for (;;) {
      const batches = packBatches(this.ready.splice(0));
      await this.dispatch(batches.map(({ rows, weight }) => ({ rows, weight, claims: rows })));
      if (this.ready.length > 0) continue;
      if (this.sending === 0 && (this.hasFailed || this.unsettledClaims === 0)) break;
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
    if (this.hasFailed) throw gravest(this.failures);
  }

  private get hasFailed(): boolean {
    return this.failures.length > 0;
  }

  private async dispatch(deliveries: Iterable<Delivery>): Promise<void> {
    const { requests, bytes } = this.window;
    for (const delivery of deliveries) {
      if (this.hasFailed) {
        this.settle(delivery);
        continue;
      }
      if (!requests.tryToAcquire()) await requests.acquire();
      const taken = bytesTaken(delivery);
      if (!bytes.tryToAcquire(taken)) await bytes.acquire(undefined, taken);
      void this.deliver(delivery);
    }
  }

  private async deliver(delivery: Delivery): Promise<void> {
    this.sending++;
    try {
      if (!this.hasFailed) await this.send(delivery.rows);
    } catch (error) {
      this.failures.push(error);
    }
    this.sending--;
    this.window.requests.release();
    this.window.bytes.release(bytesTaken(delivery));
    this.settle(delivery);
    if (this.sending === 0) this.wake?.();
  }

  private settle({ claims }: Delivery): void {
    this.unsettledClaims -= claims.length;
    for (const claim of claims) this.locks.release(claim);
  }
}

/** A write in doubt must not be hidden behind an error that invites a repeat. */
function gravest(failures: unknown[]): unknown {
  return failures.find((failure) => hasCode(failure, 'outcome_unknown')) ?? failures[0];
}
