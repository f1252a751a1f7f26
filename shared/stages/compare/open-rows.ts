import { primaryKey } from '../../cassandra/table-schema.js';
import type { PartStore } from '../../store/parts.js';
import type { CellOrUnset } from '../../values/cql-type.js';
import type { StageList } from '../framework/stage-list.js';
import { afterHeader, type Verdicts } from './bucket-sums.js';
import type { DigestFindings, SettledBuckets, TableComparison } from './comparison.js';
import { RowDigester } from './row-digester.js';

/** Then a bit for each bucket, which is set where that is settled. */
const HEADER = Buffer.from('settled-buckets 1 murmur3-x86-128\n');

/** Each turn of a job reads the outputs of all its stages. */
const MAX_INLINE_BYTES = 1024;

async function storeBits(bits: Buffer, parts: PartStore): Promise<SettledBuckets> {
  if (bits.length <= MAX_INLINE_BYTES) return bits.toString('base64');
  return { part: await parts.put(HEADER, bits) };
}

async function loadBits(stored: Exclude<SettledBuckets, true>, parts: PartStore): Promise<Buffer> {
  if (typeof stored === 'string') return Buffer.from(stored, 'base64');
  return afterHeader(await parts.get(stored.part), HEADER);
}

export async function digestFindingsOf(
  buckets: Verdicts,
  parts: PartStore,
): Promise<DigestFindings> {
  async function settledBy(test: 'hasSameRows' | 'hasSameKeys') {
    const bits = Buffer.alloc(buckets.length / 8);
    let areAll = true;
    let rows = 0;
    for (let at = 0; at < buckets.length; at++) {
      const bucket = buckets.at(at)!;
      areAll &&= bucket[test];
      // An empty bucket settles nothing: a key that is computed by chance may land in it next time.
      if (!bucket[test] || bucket.rows === 0) continue;
      bits[at >> 3]! |= 1 << (at & 7);
      rows += bucket.rows;
    }
    return { rows, settled: areAll || (await storeBits(bits, parts)) };
  }
  const [ofRows, ofKeys] = [await settledBy('hasSameRows'), await settledBy('hasSameKeys')];
  const settled = { rows: ofRows.settled, keys: ofKeys.settled };
  return { counts: { same: ofRows.rows }, examples: [], keyParts: [], settled };
}

/** The rows of a comparison that the digests have left open. Without digests, all are. */
export interface OpenRows {
  areNone: boolean;
  /** Takes a row that starts with the target's key. */
  has(cells: readonly CellOrUnset[]): boolean;
}

/** `about` is `keys` for the search for extra rows, which no value has a say in. */
export async function openRowsOf(
  { pair, digests }: Pick<TableComparison, 'pair' | 'digests'>,
  about: keyof DigestFindings['settled'],
  stages: StageList,
  parts: PartStore,
): Promise<OpenRows> {
  const settled = digests && stages.read(digests).settled[about];
  if (!settled || settled === true) return { areNone: settled === true, has: () => !settled };
  const bits = await loadBits(settled, parts);
  const bucketBits = Math.log2(bits.length * 8);
  const digester = new RowDigester(primaryKey(pair.target.schema).length);
  return {
    areNone: false,
    has(cells) {
      const bucket = digester.bucketOf(cells, bucketBits);
      return (bits[bucket >> 3]! & (1 << (bucket & 7))) === 0;
    },
  };
}
