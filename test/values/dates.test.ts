import fc from 'fast-check';
import { afterEach, expect, it, vi } from 'vitest';
import { cellToText } from '../../shared/values/decode.js';
import { cellFromText } from '../../shared/values/encode.js';

const timestamp = { kind: 'timestamp' as const };
const date = { kind: 'date' as const };

afterEach(() => vi.unstubAllEnvs());

it('agrees with Date over the whole range of Date', () => {
  const agreement = fc.property(fc.date({ noInvalidDate: true }), (moment) => {
    const cell = cellFromText(timestamp, moment.toISOString());
    expect(Number(cell.readBigInt64BE())).toBe(moment.getTime());
    expect(cellToText(timestamp, cell)).toBe(moment.toISOString());
  });
  fc.assert(agreement, { seed: 3, numRuns: 2000 });
});

it('names every day of four centuries as Date does', () => {
  const cell = Buffer.alloc(4);
  const wrong: number[] = [];
  for (let day = -73_049; day <= 73_049; day++) {
    cell.writeUInt32BE(day + 2 ** 31);
    const text = new Date(day * 86_400_000).toISOString().slice(0, 10);
    if (cellToText(date, cell) !== text || !cellFromText(date, text).equals(cell)) wrong.push(day);
  }
  expect(wrong).toEqual([]);
});

it.each([
  ['Europe/London', -60],
  ['America/Los_Angeles', 420],
])('ignores the time zone %s', (zone, summerOffset) => {
  vi.stubEnv('TZ', zone);
  expect(new Date('2021-07-01T00:00Z').getTimezoneOffset()).toBe(summerOffset);

  for (const text of ['1969-12-31', '1582-10-10', '2021-07-01']) {
    expect(cellToText(date, cellFromText(date, text))).toBe(text);
  }
  const zoneless = cellFromText(timestamp, '2021-07-01 00:00:00');
  expect(Number(zoneless.readBigInt64BE())).toBe(Date.UTC(2021, 6, 1));
});
