const BIN_MS = 50;
const KEPT_MS = 30_000;

/** What a table has served this process lately. */
export class ChargeHistory {
  /** The latest first. Each knows the total before it, as `since` is asked for every request. */
  private readonly bins: { start: number; totalBefore: number }[] = [];
  private total = 0;

  add(charge: number, now: number): void {
    const latest = this.bins[0]?.start ?? -Infinity;
    if (now - latest >= BIN_MS) this.bins.unshift({ start: now, totalBefore: this.total });
    this.total += charge;
    while (now - this.bins.at(-1)!.start > KEPT_MS) this.bins.pop();
  }

  since(time: number): number {
    let recent = 0;
    for (let older = this.bins.length; recent < older;) {
      const middle = (recent + older) >> 1;
      if (this.bins[middle]!.start < time) older = middle;
      else recent = middle + 1;
    }
    return recent === 0 ? 0 : this.total - this.bins[recent - 1]!.totalBefore;
  }

  /**
   * The least RU/s that explains what was served after `time`. Capacity is granted by the second,
   * so any stretch may have drawn on one second more than its length.
   */
  provenRate(time: number, now: number): number {
    let best = 0;
    for (const { start, totalBefore } of this.bins) {
      if (start < time) break;
      const served = this.total - totalBefore;
      best = Math.max(best, served / (1 + Math.max(0, now - start) / 1000));
    }
    return best;
  }
}
