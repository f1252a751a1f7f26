import { damagedData, RingsideError } from '../../api/errors.js';
import { ByteBuffer } from '../../core/byte-buffer.js';
import { expiresAlike } from '../times/time-rules.js';

export const BUCKET_BITS = 12;
const BUCKETS = 1 << BUCKET_BITS;
/** Of the buckets into which `FineSums` divides these. */
export const FINEST_BITS = 20;

/** The words of a bucket: its rows, two marks that say not to trust the rest, and the sums. */
const [ROWS, UNSURE, UNLISTED, KEY_SUM, ROW_SUM, WORDS] = [0, 1, 2, 3, 5, 9];
/** The moment in seconds, and then an id that starts with the finest bucket. Sorted as one number. */
const EXPIRY_BYTES = 8;
const ID_MASK = -1 >>> FINEST_BITS;

/** Then the count of filled buckets, each with its index and words, and the expiries. All little-endian. */
const HEADER = Buffer.from('bucket-sums 1 murmur3-x86-128\n');

export const bucketOf = (keyDigest: Int32Array, bits = BUCKET_BITS) =>
  keyDigest[0]! >>> (32 - bits);

/** The buckets of so many bits in which these finest ones lie. */
export const bucketsHolding = (finest: Set<number>, bits: number) =>
  new Set([...finest].map((bucket) => bucket >>> (FINEST_BITS - bits)));

export function afterHeader(part: Buffer, header: Buffer): Buffer {
  if (part.subarray(0, header.length).equals(header)) return part.subarray(header.length);
  const message = 'Stored sums have another format or hash. Deploy the release that wrote them.';
  throw new RingsideError('unknown_format_version', message);
}

/** Of one bucket: the source's rows, and whether the target has the same keys, and the same rows. */
export interface Verdict {
  rows: number;
  hasSameKeys: boolean;
  hasSameRows: boolean;
}

/** One for each of a power of two of buckets. */
export interface Verdicts {
  length: number;
  at(bucket: number): Verdict | undefined;
}

export interface SumsVerdict {
  /** Where a bucket does not trust its keys or its rows, equal digests do not show them to be equal. */
  buckets: (Verdict & { trustsKeys: boolean; trustsRows: boolean })[];
  /** The finest buckets in which a moment of expiry has no partner. */
  expiringOtherwise: Set<number>;
}

/**
 * The digests of a table's rows, summed in buckets that their keys choose. A sum does not depend on
 * the order of the rows, so two servers need not agree on tokens. Expiry has a tolerance, and errors
 * in a sum could cancel out, so each moment is listed.
 */
export class BucketSums {
  private readonly words = new Int32Array(BUCKETS * WORDS);
  private readonly expiries = new ByteBuffer();

  /** `list` is given each row too. */
  constructor(
    private readonly maxExpiries = Infinity,
    private readonly list?: { add(keyDigest: Int32Array, rowDigest: Int32Array): void },
  ) {}

  addRow(keyDigest: Int32Array, rowDigest: Int32Array): void {
    const { words } = this;
    const at = bucketOf(keyDigest) * WORDS;
    words[at + ROWS]!++;
    words[at + KEY_SUM]! += keyDigest[1]!;
    words[at + KEY_SUM + 1]! += keyDigest[2]!;
    for (let word = 0; word < 4; word++) words[at + ROW_SUM + word]! += rowDigest[word]!;
    this.list?.add(keyDigest, rowDigest);
  }

  /** For a row whose digest does not say all. Its bucket is compared row by row. */
  markUnsure(keyDigest: Int32Array): void {
    this.words[bucketOf(keyDigest) * WORDS + UNSURE] = 1;
  }

  /** `item` tells apart the moments of one row. */
  addExpiry(keyDigest: Int32Array, item: number, seconds: number): void {
    const { expiries } = this;
    if (expiries.length >= this.maxExpiries * EXPIRY_BYTES) {
      this.words[bucketOf(keyDigest) * WORDS + UNLISTED] = 1;
      return;
    }
    const id = (keyDigest[0]! & ~ID_MASK) | ((keyDigest[0]! + item) & ID_MASK);
    const at = expiries.extend(EXPIRY_BYTES);
    expiries.view.setUint32(at, seconds, true);
    expiries.view.setInt32(at + 4, id, true);
  }

  toPieces(): Buffer[] {
    const { words } = this;
    const filled = Buffer.allocUnsafe(4 + BUCKETS * (1 + WORDS) * 4);
    let end = 4;
    for (let at = 0; at < words.length; at += WORDS) {
      if (words[at + ROWS] === 0) continue;
      end = filled.writeInt32LE(at / WORDS, end);
      for (let word = 0; word < WORDS; word++) end = filled.writeInt32LE(words[at + word]!, end);
    }
    filled.writeInt32LE((end - 4) / (1 + WORDS) / 4);
    return [HEADER, filled.subarray(0, end), this.expiries.contents()];
  }

  /** Adds what `toPieces` gave. */
  addStored(stored: Buffer): void {
    const part = afterHeader(stored, HEADER);
    let at = 4;
    const end = part.length < at ? Infinity : at + part.readUInt32LE(at - 4) * (1 + WORDS) * 4;
    if (end > part.length || (part.length - end) % EXPIRY_BYTES !== 0) throw damagedData();
    for (; at < end; at += (1 + WORDS) * 4) {
      const first = part.readInt32LE(at) * WORDS;
      for (let word = 0; word < WORDS; word++) {
        this.words[first + word]! += part.readInt32LE(at + 4 + word * 4);
      }
    }
    this.expiries.addBytes(part, end);
  }

  compareWith(target: BucketSums): SumsVerdict {
    const expiringOtherwise = unlikeBuckets(this.sortedExpiries(), target.sortedExpiries());
    const unlike = bucketsHolding(expiringOtherwise, BUCKET_BITS);
    const buckets = Array.from({ length: BUCKETS }, (_, bucket) => {
      const [own, other] = [this, target].map(({ words }) =>
        words.subarray(bucket * WORDS, (bucket + 1) * WORDS),
      ) as [Int32Array, Int32Array];
      const agrees = (word: number) => own[word] === other[word];
      const trustsKeys = own[UNSURE] === 0;
      const trustsRows = [UNSURE, UNLISTED].every((mark) => own[mark] === 0 && other[mark] === 0);
      const hasSameKeys = trustsKeys && [ROWS, KEY_SUM, KEY_SUM + 1].every(agrees);
      const hasSameRows =
        trustsRows && !unlike.has(bucket) && own.every((_sum, word) => agrees(word));
      return { rows: own[ROWS]! >>> 0, hasSameKeys, hasSameRows, trustsKeys, trustsRows };
    });
    return { buckets, expiringOtherwise };
  }

  private sortedExpiries(): Uint32Array {
    const { buffer, byteOffset, length } = this.expiries.contents();
    new BigUint64Array(buffer, byteOffset, length / EXPIRY_BYTES).sort();
    return new Uint32Array(buffer, byteOffset, length / 4);
  }
}

/** Goes through both lists in step. Those of one id are paired in the order of their moments. */
function unlikeBuckets(source: Uint32Array, target: Uint32Array): Set<number> {
  const unlike = new Set<number>();
  let [inSource, inTarget] = [0, 0];
  while (inSource < source.length || inTarget < target.length) {
    const sourceId = source[inSource + 1] ?? Infinity;
    const targetId = target[inTarget + 1] ?? Infinity;
    if (sourceId !== targetId || !expiresAlike(source[inSource]!, target[inTarget]!, 0)) {
      unlike.add(Math.min(sourceId, targetId) >>> (32 - FINEST_BITS));
    }
    if (sourceId <= targetId) inSource += 2;
    if (targetId <= sourceId) inTarget += 2;
  }
  return unlike;
}
