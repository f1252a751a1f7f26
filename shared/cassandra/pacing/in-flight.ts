import { Semaphore } from '../../core/concurrency.js';

const MOST = 256;
const FEWEST = 2;

/** Bounds the requests under way on a table. The bound halves on throttling, and creeps back. */
export class InFlight {
  /** Its permits are those of `MOST`, less the ones that are withheld. */
  private readonly permits = new Semaphore(MOST);
  private bound = MOST;
  private issued = MOST;
  private count = 0;
  private cutAt = -Infinity;

  get isReduced(): boolean {
    return this.bound < MOST;
  }

  async enter(signal: AbortSignal): Promise<void> {
    await this.permits.acquire(signal);
    // A permit beyond the bound is kept out of use.
    while (this.issued > this.bound) {
      this.issued--;
      await this.permits.acquire(signal);
    }
    this.count++;
  }

  leave(): void {
    this.count--;
    this.permits.release();
  }

  succeeded(): void {
    this.bound = Math.min(MOST, this.bound + 1 / this.bound);
    for (; this.issued + 1 <= this.bound; this.issued++) this.permits.release();
  }

  /** Requests that were sent before the last cut say nothing new. */
  reduce(sentAt: number, now: number): void {
    if (sentAt <= this.cutAt) return;
    this.cutAt = now;
    this.bound = Math.max(FEWEST, Math.min(this.bound, this.count || this.bound) / 2);
  }
}
