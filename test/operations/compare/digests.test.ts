import { expect, test } from 'vitest';
import { RingsideError } from '../../../shared/api/errors.js';
import { viewOf } from '../../../shared/core/byte-buffer.js';
import { murmur3 } from '../../../shared/core/murmur3.js';
import { BucketSums } from '../../../shared/stages/compare/bucket-sums.js';
import { DigestList, FineSums } from '../../../shared/stages/compare/digest-list.js';
import { RowDigester, type RowTtls } from '../../../shared/stages/compare/row-digester.js';

const NOW = 1_800_000_000;
const digester = new RowDigester(1);
const keyOf = (id: number) => Buffer.from(String(id));

type Row = [id: number, cells: (string | null)[], ttls?: RowTtls];

/** Each row passes through the stored form on its own. */
function sumsOf(rows: Row[], maxExpiries?: number, list?: DigestList): BucketSums {
  const total = new BucketSums();
  for (const [id, cells, ttls = 0] of rows) {
    const own = new BucketSums(maxExpiries, list);
    digester.takeCells([
      keyOf(id),
      ...cells.map((cell) => (cell === null ? null : Buffer.from(cell))),
    ]);
    digester.addTo(own, ttls, NOW);
    total.addStored(Buffer.concat(own.toPieces()));
  }
  return total;
}

function agree(source: Row[], target: Row[], maxExpiries?: number) {
  const { buckets } = sumsOf(source, maxExpiries).compareWith(sumsOf(target, maxExpiries));
  return {
    rows: buckets.every(({ hasSameRows }) => hasSameRows),
    keys: buckets.every(({ hasSameKeys }) => hasSameKeys),
  };
}

const ALL = { rows: true, keys: true };
const ONLY_KEYS = { rows: false, keys: true };

/** Another key of the bucket of 0. */
let neighbour = 1;
while (digester.bucketOf([keyOf(neighbour)]) !== digester.bucketOf([keyOf(0)])) neighbour++;

test("the hash gives SMHasher's check value for MurmurHash3_x86_128", () => {
  const key = viewOf(Uint8Array.from({ length: 256 }, (_, at) => at));
  const hashes = new Int32Array(256 * 4);
  for (let length = 0; length < 256; length++) {
    murmur3(key, length, hashes.subarray(length * 4), 256 - length);
  }
  const final = new Int32Array(4);
  murmur3(new DataView(hashes.buffer), hashes.byteLength, final);
  expect(final[0]! >>> 0).toBe(0xb3ece62a);
});

const pair = (first: Row[1], second: Row[1], ttls: RowTtls[] = []): Row[] => [
  [0, first, ttls[0]],
  [neighbour, second, ttls[1]],
];

test('sums ignore the order of rows, and nothing else', () => {
  const rows = pair(['a', 'b'], ['', null]);
  expect(agree(rows, rows.toReversed())).toEqual(ALL);
  for (const other of [
    pair(['', null], ['a', 'b']),
    pair(['ab', ''], ['', null]),
    pair(['a', 'b'], [null, '']),
  ]) {
    expect(agree(rows, other)).toEqual(ONLY_KEYS);
  }
  expect(agree([rows[0]!], [rows[1]!])).toEqual({ rows: false, keys: false });
  expect(agree([...rows, rows[0]!], rows)).toEqual({ rows: false, keys: false });
});

test.each<[RowTtls[], boolean]>([
  [[998, [0, 1060, 2000]], true],
  [[997, [0, 1000, 2000]], false],
  [[1000, [0, 1000, 2061]], false],
  [[1100, [0, 900, 2000]], false],
  [[1000, [0, 2000, 1000]], false],
  [[1000, [1000, 0, 2000]], false],
  [[0, [0, 1000, 2000]], false],
])('each expiry is held to the tolerance on its own: %j', (ttls, rows) => {
  const source = pair(['a'], ['b'], [1000, [0, 1000, 2000]]);
  expect(agree(source, pair(['a'], ['b'], ttls))).toEqual({ rows, keys: true });
});

test('expiries that are too many to list leave their rows open', () => {
  const rows = pair(['a'], ['b'], [0, [5, 6, 7]]);
  expect([agree(rows, rows, 3), agree(rows, rows, 2)]).toEqual([ALL, ONLY_KEYS]);
});

test('stored sums name their hash, and are refused with another or when cut off', () => {
  const part = Buffer.concat(sumsOf(pair(['a'], ['b'])).toPieces());
  const adding = (bytes: Buffer) => () => new BucketSums().addStored(bytes);
  const renamed = Buffer.from(part.toString('latin1').replace('murmur3', 'another'), 'latin1');
  expect(adding(renamed)).toThrow('another format or hash');
  expect(adding(part.subarray(0, -1))).toThrow(/damaged/);
});

const partsThat = (put: (...pieces: Buffer[]) => Promise<string>) => ({ put }) as never;

/** What the finest sums say of the key 0, and of its neighbour in the coarse ones. */
async function agreeFinely(source: Row[], target: Row[], maxExpiries?: number) {
  const fine = new FineSums(1_000_000);
  async function listed(side: 'source' | 'target', rows: Row[]) {
    const list = new DigestList();
    const sums = sumsOf(rows, maxExpiries, list);
    await list.store(
      partsThat((...pieces) => {
        fine.add(Buffer.concat(pieces), side);
        return Promise.resolve('part');
      }),
    );
    return sums;
  }
  const coarse = (await listed('source', source)).compareWith(await listed('target', target));
  const verdicts = fine.refine(coarse);
  return [0, neighbour].map((id) => {
    const { hasSameRows, hasSameKeys } = verdicts.at(digester.bucketOf([keyOf(id)], 20))!;
    return { rows: hasSameRows, keys: hasSameKeys };
  });
}

test('finer sums settle the neighbour of a row that differs, is missing or is extra', async () => {
  const rows = pair(['a'], ['b']);
  const NONE = { rows: false, keys: false };
  expect(await agreeFinely(rows, pair(['c'], ['b']))).toEqual([ONLY_KEYS, ALL]);
  expect(await agreeFinely(rows, rows.slice(1))).toEqual([NONE, ALL]);
  expect(await agreeFinely(rows.slice(1), rows)).toEqual([NONE, ALL]);
});

test('finer sums hold each expiry to the tolerance, and trust none that is not listed', async () => {
  const rows = pair(['a'], ['b'], [[0, 1000, 2000], 1000]);
  const later = pair(['a'], ['b'], [[0, 1000, 2100], 1030]);
  expect(await agreeFinely(rows, later)).toEqual([ONLY_KEYS, ALL]);
  expect(await agreeFinely(rows, rows, 1)).toEqual([ONLY_KEYS, ONLY_KEYS]);
});

test('a list that the disk has no room for is left out, but no other failure is hidden', async () => {
  const failing = (error: Error) => new DigestList().store(partsThat(() => Promise.reject(error)));
  expect(await failing(new RingsideError('resources_exhausted', 'Full.'))).toBeUndefined();
  await expect(failing(new RingsideError('storage_unavailable', 'Gone.'))).rejects.toThrow('Gone.');
});
