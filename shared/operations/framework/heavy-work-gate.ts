import { Semaphore } from '../../core/concurrency.js';
import { RingsideError } from '../../core/errors.js';
import type { Run } from '../../core/run.js';

const RETRY_AFTER_SECONDS = 5;

const busy = () =>
  new RingsideError(
    'busy',
    'This instance is running as many scans and bulk writes as it has memory for. Try again shortly, or run it as a job.',
    { retryAfterSeconds: RETRY_AFTER_SECONDS },
  );

/** Bounds a process's scans and bulk writes: a few run, a few more wait briefly, the rest are refused. */
export class HeavyWorkGate {
  private readonly places: Semaphore;

  constructor(private readonly limits = { running: 4, waiting: 16, waitMs: 30_000 }) {
    this.places = new Semaphore(limits.running);
  }

  /** The run holds its place until it closes. */
  async admit(run: Run): Promise<void> {
    if (this.places.waiting >= this.limits.waiting) throw busy();
    const timer = setTimeout(() => run.abort(busy()), this.limits.waitMs);
    try {
      await this.places.acquire(run.signal);
    } finally {
      clearTimeout(timer);
    }
    run.onClose(() => this.places.release());
  }
}
