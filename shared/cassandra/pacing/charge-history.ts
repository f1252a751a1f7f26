const BIN_MS = 50;
const KEPT_MS = 30_000;

/** What a table has served this process lately. */
export class ChargeHistory {
  /** The latest first. */
  private readonly bins: { start: number; charge: number }[] = [];

  add(charge: number, now: number): void {
    const latest = this.bins[0]?.start ?? -Infinity;
    if (now - latest >= BIN_MS) this.bins.unshift({ start: now, charge: 0 });
    this.bins[0]!.charge += charge;
    while (now - this.bins.at(-1)!.start > KEPT_MS) this.bins.pop();
  }

  since(time: number): number {
    let total = 0;
    for (const { start, charge } of this.bins) {
      if (start < time) break;
      total += charge;
    }
    return total;
  }

  /**
   * The least RU/s that explains what was served after `time`. Capacity is granted by the second,
   * so any stretch may have drawn on one second more than its length.
   */
  provenRate(time: number, now: number): number {
    let total = 0;
    let best = 0;
    for (const { start, charge } of this.bins) {
      if (start < time) break;
      total += charge;
      best = Math.max(best, total / (1 + Math.max(0, now - start) / 1000));
    }
    return best;
  }
}
