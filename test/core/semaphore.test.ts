import { getEventListeners } from 'node:events';
import { expect, it } from 'vitest';
import { Semaphore } from '../../shared/core/concurrency.js';

it('refuses only the waiters of an aborted signal, and admits the others in order', async () => {
  const semaphore = new Semaphore(1);
  const leaving = new AbortController();
  const staying = new AbortController();
  const events: string[] = [];
  const wait = (name: string, signal?: AbortSignal) =>
    semaphore.acquire(signal).then(
      () => events.push(`${name} admitted`),
      (reason) => events.push(`${name} ${reason}`),
    );
  await semaphore.acquire();
  const waits = [
    wait('a', leaving.signal),
    wait('b', staying.signal),
    wait('c', leaving.signal),
    wait('d'),
  ];

  leaving.abort('left');
  semaphore.release();
  semaphore.release();
  await Promise.all(waits);

  expect(events).toEqual(['a left', 'c left', 'b admitted', 'd admitted']);
  expect(semaphore.isFree).toBe(false);
  expect(getEventListeners(leaving.signal, 'abort')).toEqual([]);
  expect(getEventListeners(staying.signal, 'abort')).toEqual([]);
});

it('takes no place for a signal that is already aborted', async () => {
  const semaphore = new Semaphore(1);
  await expect(semaphore.acquire(AbortSignal.abort('left'))).rejects.toBe('left');
  expect(semaphore.isFree).toBe(true);
});
