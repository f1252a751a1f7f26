import type { Traffic } from '../../../local/cosmos/options.js';

type Counter = 'requestCharge' | 'requests' | 'throttled';

/** The stand-in's counters over time. Times are in milliseconds since the epoch. */
export class Timeline {
  private readonly samples: { at: number; value: Traffic }[] = [];

  add(sample: { at: number; value: Traffic }): void {
    this.samples.push(sample);
  }

  /** The last sample before the first request. */
  get start(): number {
    return this.samples.findLast(({ value }) => value.requests === 0)!.at;
  }

  /** The first sample with all that was charged. */
  get end(): number {
    return this.samples.find(({ value }) => value.requestCharge === this.total)!.at;
  }

  get total(): number {
    return this.samples.at(-1)!.value.requestCharge;
  }

  count(counter: Counter, from: number, to: number): number {
    return this.valueAt(counter, to) - this.valueAt(counter, from);
  }

  ruPerSecond(from: number, to: number): number {
    return (this.count('requestCharge', from, to) / (to - from)) * 1000;
  }

  /** Of each stretch of that length which begins at a sample. */
  ratesOver(lengthMs: number): number[] {
    const { start, end } = this;
    const starts = this.samples.filter(({ at }) => at >= start && at + lengthMs <= end);
    return starts.map(({ at }) => this.ruPerSecond(at, at + lengthMs));
  }

  private valueAt(counter: Counter, time: number): number {
    const sample = this.samples.findLast(({ at }) => at <= time) ?? this.samples[0]!;
    return sample.value[counter];
  }
}
