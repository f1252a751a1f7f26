import { damagedData, hasCode } from '../../api/errors.js';
import { ByteBuffer, viewOf } from '../../core/byte-buffer.js';
import type { PartStore } from '../../store/parts.js';
import {
  afterHeader,
  BUCKET_BITS,
  bucketsHolding,
  FINEST_BITS,
  type SumsVerdict,
  type Verdict,
  type Verdicts,
} from './bucket-sums.js';

/** Then, for each row, half the digest of its key and half that of the row. All little-endian. */
const HEADER = Buffer.from('digest-list 1 murmur3-x86-128\n');
const LISTED_WORDS = 4;
export const LISTED_ROW_BYTES = LISTED_WORDS * 4;

/** The words of a bucket: the source's rows, and then what the source has more than the target. */
const [ROWS, ROW_SURPLUS, KEY_SUM, ROW_SUM, WORDS] = [0, 1, 2, 4, 6];
/** With this many buckets for each row, few equal rows share one with a row that differs. */
const BUCKETS_PER_ROW = 4;

/** The digests of the rows that one step has read. Only tables that differ in many rows need them. */
export class DigestList {
  private readonly rows = new ByteBuffer();

  get rowCount(): number {
    return this.rows.length / LISTED_ROW_BYTES;
  }

  add(keyDigest: Int32Array, rowDigest: Int32Array): void {
    const at = this.rows.extend(LISTED_ROW_BYTES);
    const { view } = this.rows;
    view.setInt32(at, keyDigest[0]!, true);
    view.setInt32(at + 4, keyDigest[1]!, true);
    view.setInt32(at + 8, rowDigest[0]!, true);
    view.setInt32(at + 12, rowDigest[1]!, true);
  }

  /** Gives the id of its part. A comparison can do without one, and does where the disk is full. */
  async store(parts: PartStore): Promise<string | undefined> {
    try {
      return await parts.put(HEADER, this.rows.contents());
    } catch (error) {
      if (hasCode(error, 'resources_exhausted', 'busy')) return undefined;
      throw error;
    } finally {
      this.rows.recycle();
    }
  }
}

/** Sums the listed digests of both tables in many more buckets than a step could store. */
export class FineSums {
  private readonly bits: number;
  private readonly words: Int32Array;

  constructor(rows: number) {
    const wanted = Math.ceil(Math.log2(rows * BUCKETS_PER_ROW));
    this.bits = Math.max(BUCKET_BITS, Math.min(wanted, FINEST_BITS));
    this.words = new Int32Array(WORDS << this.bits);
  }

  /** Adds a stored `DigestList`. */
  add(part: Buffer, side: 'source' | 'target'): void {
    const list = viewOf(afterHeader(part, HEADER));
    if (list.byteLength % LISTED_ROW_BYTES !== 0) throw damagedData();
    const { words, bits } = this;
    const sign = side === 'source' ? 1 : -1;
    for (let row = 0; row < list.byteLength; row += LISTED_ROW_BYTES) {
      const at = (list.getUint32(row, true) >>> (32 - bits)) * WORDS;
      if (sign > 0) words[at + ROWS]!++;
      words[at + ROW_SURPLUS]! += sign;
      for (let word = 0; word < LISTED_WORDS; word++) {
        words[at + KEY_SUM + word]! += sign * list.getInt32(row + word * 4, true);
      }
    }
  }

  /** Tells of each of its buckets. The coarse sums know what no digest shows. */
  refine({ buckets, expiringOtherwise }: SumsVerdict): Verdicts {
    const { words, bits } = this;
    const unlike = bucketsHolding(expiringOtherwise, bits);
    const areZero = (at: number) => words[at] === 0 && words[at + 1] === 0;
    function at(bucket: number): Verdict {
      const { trustsKeys, trustsRows } = buckets[bucket >>> (bits - BUCKET_BITS)]!;
      const first = bucket * WORDS;
      const hasSameKeys =
        trustsKeys && words[first + ROW_SURPLUS] === 0 && areZero(first + KEY_SUM);
      const hasSameRows =
        hasSameKeys && trustsRows && areZero(first + ROW_SUM) && !unlike.has(bucket);
      return { rows: words[first + ROWS]!, hasSameKeys, hasSameRows };
    }
    return { length: 1 << bits, at };
  }
}
