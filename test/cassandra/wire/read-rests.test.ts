import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { ReadRests } from '../../../shared/cassandra/wire/read-rests.js';

const write: any = { isWrite: true };

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function withWrites(count: number): ReadRests {
  const rests = new ReadRests();
  for (let sent = 0; sent < count; sent++) rests.started(write);
  return rests;
}

it('reads on at once while few writes are under way', () => {
  expect(withWrites(15).begin({} as any)).toBe(false);
});

it.each([
  { answersPerMs: 100, restMs: 1 },
  { answersPerMs: 8, restMs: 3 },
  { answersPerMs: 1, restMs: 6 },
])('rests $restMs ms where 96 writes get $answersPerMs answers a ms', (server) => {
  const rests = withWrites(96);
  const socket: any = { resume: vi.fn() };
  let restMs = 0;
  for (let cycle = 0; cycle < 50; cycle++) {
    const start = performance.now();
    rests.begin(socket);
    vi.advanceTimersToNextTimer();
    restMs = performance.now() - start;
    for (let answer = 0; answer < restMs * server.answersPerMs; answer++) {
      rests.ended(write);
      rests.started(write);
    }
  }
  expect(restMs).toBe(server.restMs);
  expect(socket.resume).toHaveBeenCalledTimes(50);
});
