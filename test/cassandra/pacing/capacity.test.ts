import { describe, expect, it } from 'vitest';
import { meterings, World } from './simulation.js';

const loads = [
  { kind: 'scan', ruPerSecond: 400, ruPerRow: 1 },
  { kind: 'scan', ruPerSecond: 20_000, ruPerRow: 1 },
  { kind: 'write', ruPerSecond: 400, ruPerRow: 5.5 },
  { kind: 'write', ruPerSecond: 20_000, ruPerRow: 110 },
] as const;
const max = { maxRuPerSecond: 'max' } as const;

describe.each(meterings)('against %s', (metering) => {
  describe.each(loads)('a $kind at $ruPerSecond RU/s', ({ ruPerSecond, ...load }) => {
    it('takes nearly all with max, and is seldom throttled', async () => {
      const world = new World({ ruPerSecond, metering });
      const log = world.start({ ...load, usage: max });
      await world.clock.advance(40);
      expect(log.rate(0, 40)).toBeGreaterThan(0.9 * ruPerSecond);
      expect(log.throttledShare(5, 40)).toBeLessThan(0.02);
    });

    it('takes most of an idle table with no setting, and gives way to another client', async () => {
      const world = new World({ ruPerSecond, metering });
      const log = world.start(load);
      await world.clock.advance(20);
      const neighbour = world.startNeighbour(0.3 * ruPerSecond);
      await world.clock.advance(40);
      expect(log.rate(0, 20)).toBeGreaterThan(0.6 * ruPerSecond);
      expect(neighbour.throttledShare(30, 60)).toBeLessThan(0.05);
      expect(log.rate(30, 60)).toBeGreaterThan(0.35 * ruPerSecond);
    });
  });
});

describe('finding the capacity', () => {
  it('halves the rate when it is throttled, and climbs back slowly', async () => {
    const world = new World({ ruPerSecond: 4000 });
    const log = world.start({ kind: 'write', ruPerRow: 22 });
    await world.clock.advance(40);
    const at = log.between(5, 30).find((attempt) => attempt.throttled)!.at / 1000;
    const before = log.rate(at - 1, at);
    expect(log.rate(at + 0.5, at + 1.5) / before).toBeCloseTo(0.53, 1);
    expect(log.rate(at + 5, at + 6) / before).toBeGreaterThan(0.6);
    expect(log.rate(at + 5, at + 6) / before).toBeLessThan(0.75);
  });

  it('follows a table that is scaled up and down', async () => {
    const world = new World({ ruPerSecond: 1000 });
    const log = world.start({ kind: 'scan', usage: max });
    await world.clock.advance(10);
    world.options.ruPerSecond = 10_000;
    await world.clock.advance(70);
    world.options.ruPerSecond = 2000;
    await world.clock.advance(40);
    expect(log.rate(70, 80)).toBeGreaterThan(9000);
    expect(log.rate(90, 120)).toBeGreaterThan(1800);
    expect(log.throttledShare(90, 120)).toBeLessThan(0.02);
  });

  it('is not thrown by a budget above the capacity', async () => {
    const world = new World({ ruPerSecond: 400 });
    const log = world.start({ kind: 'scan', usage: { maxRuPerSecond: 50_000 } });
    await world.clock.advance(40);
    expect(log.throttledShare(5, 40)).toBeLessThan(0.02);
    expect(Math.max(...log.between(5, 40).map((attempt) => attempt.charge))).toBeLessThan(100);
  });

  it('keeps going on a table that others use up', async () => {
    const world = new World({ ruPerSecond: 4000 });
    world.startNeighbour(4000);
    const log = world.start({ kind: 'scan' });
    await world.clock.advance(60);
    expect(log.rate(30, 60)).toBeGreaterThan(20);
    expect(log.rate(30, 60)).toBeLessThan(400);
  });

  it('forgets the capacity of a table that it has left alone', async () => {
    const world = new World({ ruPerSecond: 400 });
    const first = world.start({ kind: 'scan' });
    await world.clock.advance(10);
    first.stop();
    world.options.ruPerSecond = 20_000;
    await world.clock.advance(70);
    const second = world.start({ kind: 'scan' });
    await world.clock.advance(5);
    expect(second.rate(80, 85)).toBeGreaterThan(10_000);
  });

  it('keeps the pages of a slow reader small', async () => {
    const world = new World({ ruPerSecond: 400 });
    const log = world.start({ kind: 'scan', lanes: 1, msPerRow: 10 });
    await world.clock.advance(120);
    expect(Math.max(...log.attempts.map((attempt) => attempt.charge))).toBeLessThan(100);
  });

  it.each(loads)(
    'counts the answers that a 429 overtook, for a $kind at $ruPerSecond RU/s',
    async ({ ruPerSecond, ...load }) => {
      const world = new World({ ruPerSecond, workMs: 250 });
      const log = world.start(load);
      await world.clock.advance(20);
      expect(log.rate(0, 20)).toBeGreaterThan(0.7 * ruPerSecond);
    },
  );

  it.each([
    ['scan', 1],
    ['write', 11],
  ] as const)(
    'keeps near the budget of a %s though some requests are throttled at any rate',
    async (kind, ruPerRow) => {
      const world = new World({ ruPerSecond: 20_000, strayThrottling: 0.05 });
      const log = world.start({ kind, ruPerRow, usage: { maxRuPerSecond: 2000 } });
      await world.clock.advance(60);
      expect(log.rate(20, 60)).toBeGreaterThan(1200);
    },
  );

  it.each([400, 600, 800, 1000, 1200])(
    'is not misled by a 429 that it reads late, in a stall from %i ms',
    async (from) => {
      const world = new World({ ruPerSecond: 400, stall: [from, from + 900] });
      const log = world.start({ kind: 'scan', usage: max });
      await world.clock.advance(30);
      expect(log.rate(0, 30)).toBeGreaterThan(360);
    },
  );

  it('is not held back by a distant server', async () => {
    const world = new World({ ruPerSecond: 4000, latencyMs: 200 });
    const log = world.start({ kind: 'scan', usage: max });
    await world.clock.advance(40);
    expect(log.rate(0, 40)).toBeGreaterThan(3600);
  });
});

describe('with server-side retry', () => {
  it.each([400, 20_000])('takes delay for throttling at %i RU/s', async (ruPerSecond) => {
    const world = new World({ ruPerSecond, serverSideRetry: true });
    const log = world.start({ kind: 'scan', lanes: 32 });
    await world.clock.advance(60);
    const delays = log
      .between(10, 60)
      .map(({ at, sentAt }) => at - sentAt)
      .sort((a, b) => a - b);
    expect(delays[delays.length >> 1]).toBeLessThan(100);
    expect(log.rate(10, 60)).toBeGreaterThan(0.6 * ruPerSecond);
  });

  it.each([400, 4000])('takes nearly all of %i RU/s with max', async (ruPerSecond) => {
    const world = new World({ ruPerSecond, serverSideRetry: true, latencyMs: 4, seed: 2 });
    const log = world.start({ kind: 'scan', usage: max });
    await world.clock.advance(40);
    expect(log.rate(0, 40)).toBeGreaterThan(0.9 * ruPerSecond);
  });

  it('does not take a server that is slow anyway for a full one', async () => {
    const world = new World({ ruPerSecond: 1e9, serverSideRetry: true });
    const log = world.start({ kind: 'write', ruPerRow: 5.5, lanes: 8 });
    await world.clock.advance(1);
    world.options.latencyMs = 200;
    await world.clock.advance(60);
    expect(log.rate(40, 60, 'rows')).toBeGreaterThan(0.9 * (8 / 0.2));
  });
});
