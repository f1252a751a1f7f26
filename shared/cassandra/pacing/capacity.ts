import type { Run } from '../../core/run.js';
import { ChargeHistory } from './charge-history.js';
import { RateLimit } from './rate-limit.js';

/** How hard a class of work presses on a table. */
export interface Manner {
  /** The part of the capacity found that it takes after being throttled. */
  keep: number;
  /**
   * Where only the least capacity is known, what that is multiplied by. If this is too much, the
   * next throttling soon gives the exact figure.
   */
  optimism: number;
  /** The part of the reduced rate which it adds each second. */
  climb: number;
  /** For successive requests, the part of its own cost by which each is held back. */
  stagger: number[];
}

/**
 * Evenly spaced pages can each overdraw the table and have it paid off just before the next, so
 * that only its other clients are throttled. A page close behind another feels what they feel.
 */
export const SPARE: Manner = { keep: 0.5, optimism: 1.35, climb: 0.055, stagger: [0, 0.8, 0, 0.5] };

export const FULL: Manner = { keep: 0.95, optimism: 2, climb: 0.002, stagger: [0] };

export const PAGE_SECONDS = 0.1;

const STARTING_RATE = 1000;
/** Until it is first throttled, each RU served adds this many RU/s. */
const STARTING_GAIN = 4;
/** Work must end even on a table that others keep busy: this is a quarter of the smallest one. */
const LOWEST_RATE = 100;
/** A page has a fixed cost as well, which would outweigh a smaller one's rows. */
const SMALLEST_PAGE_RU = 25;
/** The climb quickens, to twice the rate after this long, in case the capacity has grown. */
const DOUBLING_SECONDS = 28;
/** Throttling that follows a cut this closely has the same cause. */
const EPISODE_MS = 1000;
/** Leaves the table something in hand, so that the next uneven moment is not throttled too. */
const REST_MS = 200;
/** Two throttlings within this time give the capacity exactly; otherwise only its least is known. */
const EXACT_WITHIN_MS = 6000;
const LONGEST_PAUSE_MS = 5000;
const FORGET_AFTER_MS = 60_000;

interface Cut {
  rate: number;
  /** When the table had capacity again, having had none. */
  emptyAt: number;
  servedSince: number;
  /** Counted in work done, so that an idle or slow reader's rate does not climb untested. */
  secondsSince: number;
}

/** Finds the rate that a table bears, and holds one class of work to it. */
export class Capacity {
  readonly limit = new RateLimit(STARTING_RATE);
  private readonly history = new ChargeHistory();
  private cut?: Cut;
  private requests = 0;
  private servedAt = -Infinity;

  constructor(private readonly manner: Manner) {}

  take(cost: number, run: Run): Promise<void> {
    const { stagger } = this.manner;
    return this.limit.take(cost, run, cost * stagger[this.requests++ % stagger.length]!);
  }

  /** What one page may cost. A slow reader has not tested the rate, so its pages stay small. */
  pageRu(now: number): number {
    const rate = this.limit.perSecond / (this.cut ? 1 : STARTING_GAIN);
    const tested = this.history.since(now - 1000) / 2;
    return Math.max(SMALLEST_PAGE_RU, Math.min(rate * PAGE_SECONDS, tested));
  }

  /** A request that was not held to this rate still shows what the table can serve. */
  witnessed(charge: number, now: number): void {
    this.history.add(charge, now);
  }

  served(charge: number, now: number): void {
    if (this.isStale(now)) {
      this.cut = undefined;
      this.limit.perSecond = STARTING_RATE;
    }
    this.servedAt = now;
    this.history.add(charge, now);
    const { cut, limit } = this;
    if (!cut) {
      limit.perSecond = STARTING_RATE + STARTING_GAIN * this.history.since(now - 5000);
      return;
    }
    cut.servedSince += charge;
    cut.secondsSince += charge / limit.perSecond;
    const quickening = (cut.secondsSince / DOUBLING_SECONDS) ** 4;
    limit.perSecond = cut.rate * (1 + this.manner.climb * cut.secondsSince + quickening);
  }

  /** The table is out of capacity, and expects some after `waitMs`. Tells whether the rate was cut. */
  exhausted(waitMs: number, now: number): boolean {
    const { cut, limit, manner } = this;
    const pauseMs = Math.min(waitMs, LONGEST_PAUSE_MS);
    const isNews = !this.isStale(now) && (!cut || now >= cut.emptyAt + EPISODE_MS - pauseMs);
    limit.pause(isNews ? pauseMs + REST_MS : pauseMs, now);
    if (!isNews) return false;

    const emptyAt = now + pauseMs;
    const found = Math.min(limit.perSecond, this.measure(emptyAt, now));
    const rate = Math.max(LOWEST_RATE, found * manner.keep);
    this.cut = { rate, emptyAt, servedSince: 0, secondsSince: 0 };
    limit.perSecond = rate;
    return true;
  }

  private measure(emptyAt: number, now: number): number {
    const { cut, history } = this;
    if (!cut || emptyAt - cut.emptyAt > EXACT_WITHIN_MS) {
      return history.provenRate(cut?.emptyAt ?? -Infinity, now) * this.manner.optimism;
    }
    // The table had nothing saved at either end, so all that it served was earned in between.
    return (cut.servedSince / (emptyAt - cut.emptyAt)) * 1000;
  }

  private isStale(now: number): boolean {
    return now - this.servedAt > FORGET_AFTER_MS;
  }
}
