/**
 * Runs `work` on each item, at most `lanes` at a time, and keeps the order of the results.
 * After a failure it starts nothing more, and waits for what is under way before it throws.
 */
export async function mapInLanes<Item, Result>(
  items: readonly Item[],
  lanes: number,
  work: (item: Item, index: number) => Promise<Result>,
): Promise<Result[]> {
  const results = new Array<Result>(items.length);
  const failures: unknown[] = [];
  let next = 0;

  async function lane(): Promise<void> {
    while (next < items.length && failures.length === 0) {
      const index = next++;
      try {
        results[index] = await work(items[index]!, index);
      } catch (error) {
        failures.push(error);
      }
    }
  }

  await Promise.all(Array.from({ length: Math.min(lanes, items.length) }, lane));
  if (failures.length > 0) throw failures[0];
  return results;
}

/** Admits a fixed number of holders; the others wait their turn. */
export class Semaphore {
  private readonly waiters = new Set<() => void>();

  constructor(private free: number) {}

  get waiting(): number {
    return this.waiters.size;
  }

  /** Rejects with the signal's reason if that is aborted first. */
  async acquire(signal?: AbortSignal): Promise<void> {
    signal?.throwIfAborted();
    if (this.free > 0) {
      this.free--;
      return;
    }
    await new Promise<void>((resolve, reject) => {
      const admit = () => {
        signal?.removeEventListener('abort', leave);
        resolve();
      };
      const leave = () => {
        this.waiters.delete(admit);
        reject(signal?.reason as Error);
      };
      this.waiters.add(admit);
      signal?.addEventListener('abort', leave, { once: true });
    });
  }

  release(): void {
    const [first] = this.waiters;
    if (!first) {
      this.free++;
      return;
    }
    this.waiters.delete(first);
    first();
  }

  async use<Result>(work: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    await this.acquire(signal);
    try {
      return await work();
    } finally {
      this.release();
    }
  }
}
