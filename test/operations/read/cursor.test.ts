import { deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hasCode } from '../../../shared/core/errors.js';
import { readCursor, writeCursor } from '../../../shared/operations/read/cursor.js';

const cursor = {
  now: 1_700_000_000_000,
  rowsReturned: 1000,
  position: { keyIndex: 0, pagingState: 'AAEC', skip: 3 },
};
const text = writeCursor(cursor, 'query');

function isRefused(given: string): boolean {
  try {
    readCursor(given).requireQuery('query');
    return false;
  } catch (error) {
    return hasCode(error, 'invalid_cursor');
  }
}

test('a cursor reads back, for its own query alone', () => {
  expect(readCursor(text).cursor).toEqual(cursor);
  expect(isRefused(text)).toBe(false);
  expect(() => readCursor(text).requireQuery('other')).toThrow('another query');
});

test('a cursor of format version 1 still opens', () => {
  const stored =
    'AVTPDJ_HsaJ1TsPSp6tWyssvV7IyNDdAAB2lovzy4qDUktKivNQUJStDsFhBfnFmSWZ-npJVtVJ2aqVnXkpqhZIVSCIxPTMvPbgksSRVyUrJ0dHVWUlHqTg7s0DJyri2FgA';
  expect(readCursor(stored).cursor).toEqual(cursor);
  expect(isRefused(stored)).toBe(false);
});

test('any other text is a clean error', () => {
  const edited = fc
    .tuple(fc.nat(text.length - 1), fc.nat(3), fc.string({ maxLength: 3 }))
    .map(([at, cut, insert]) => text.slice(0, at) + insert + text.slice(at + cut));
  const forged = fc
    .json()
    .map((json) =>
      Buffer.concat([Buffer.alloc(13, 1), deflateRawSync(json)]).toString('base64url'),
    );
  const others = fc.oneof(fc.string(), edited, forged).filter((other) => other !== text);
  fc.assert(fc.property(others, isRefused), { seed: 1, numRuns: 2000 });
});
