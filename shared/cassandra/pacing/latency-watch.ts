const WINDOW_MS = 500;
const TOLERATED_DELAY_MS = 150;

/**
 * An account with server-side retry sends no 429: it holds the request. This tells such delay from
 * a passing stall, which slows one window only, and from work that is slow anyway.
 */
export class LatencyWatch {
  private usualMs?: number;
  private window = { start: 0, totalMs: 0, count: 0 };
  private wasSlow = false;
  private toldAt = -Infinity;

  /** Whether requests are being held. Those sent before it last said so are old news. */
  observe(sentAt: number, now: number): boolean {
    if (sentAt <= this.toldAt) return false;
    const latencyMs = now - sentAt;
    this.usualMs ??= latencyMs;
    if (this.window.count++ === 0) this.window.start = now;
    this.window.totalMs += latencyMs;
    if (now - this.window.start < WINDOW_MS) return false;

    const meanMs = this.window.totalMs / this.window.count;
    this.window = { start: 0, totalMs: 0, count: 0 };
    const isSlow = meanMs > 2 * this.usualMs + TOLERATED_DELAY_MS;
    const isHeld = isSlow && this.wasSlow;
    this.wasSlow = isSlow && !isHeld;
    // If slowing down does not help, this latency comes to count as the usual one.
    this.usualMs = isHeld ? (this.usualMs + meanMs) / 2 : Math.min(this.usualMs, meanMs);
    if (isHeld) this.toldAt = now;
    return isHeld;
  }
}
