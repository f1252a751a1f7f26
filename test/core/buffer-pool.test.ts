import { expect, it } from 'vitest';
import { borrowBuffer, returnBuffer } from '../../shared/core/buffer-pool.js';

const LARGE = 100_000;

it('lends returned memory again, to one borrower at a time', () => {
  const first = borrowBuffer(LARGE);
  returnBuffer(first.subarray(10, 20));
  returnBuffer(first);

  const second = borrowBuffer(LARGE + 1);
  const third = borrowBuffer(LARGE);

  expect(second).toHaveLength(LARGE + 1);
  expect(second.buffer).toBe(first.buffer);
  expect(third.buffer).not.toBe(first.buffer);
});

it('never lends memory that was not borrowed from it', () => {
  const foreign = Buffer.alloc(LARGE * 3);
  returnBuffer(foreign);
  expect(borrowBuffer(LARGE * 3).buffer).not.toBe(foreign.buffer);
});

it('keeps at most 40 MiB idle', () => {
  const borrowMany = () => Array.from({ length: 60 }, () => borrowBuffer(1 << 20));
  const returned = borrowMany();
  for (const bytes of returned) returnBuffer(bytes);

  const known = new Set(returned.map(({ buffer }) => buffer));
  const reused = borrowMany().filter(({ buffer }) => known.has(buffer));

  expect(reused.length).toBeGreaterThan(25);
  expect(reused.length).toBeLessThanOrEqual(40);
});
