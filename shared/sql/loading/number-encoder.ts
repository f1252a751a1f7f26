import { ByteBuffer } from '../../core/byte-buffer.js';
import { type Decimal, readVarint, SMALL_VARINT_BYTES } from '../../values/numbers.js';
import { INT64_DIGITS, parquetDecimal, parquetTypes } from './parquet-types.js';
import { MAX_DIGITS } from '../text/sql-types.js';
import {
  type EncodedValues,
  UnloadableValue,
  type ValueEncoder,
  type ValueRanges,
} from './value-encoder.js';

/** Each value waits as its unscaled value (a double; NaN where it is in `large`) and its scale. */
const STAGED_BYTES = 12;
const powersOfTen = Array.from({ length: INT64_DIGITS + 1 }, (_, power) => Number(`1e${power}`));

const digitsOf = (value: bigint) => (value === 0n ? 0 : String(value < 0n ? -value : value).length);

/**
 * Decimals and varints. A Parquet column has one scale and one width, so values wait until `take`
 * knows what they all need: 64 bits, 128 bits, or past 38 digits, text.
 */
export class NumberEncoder implements ValueEncoder {
  private readonly staged = new ByteBuffer();
  private readonly out = new ByteBuffer();
  private large: bigint[] = [];
  private lowestScale = Infinity;
  private highestScale = -Infinity;
  private integerDigits = 0;

  constructor(
    private readonly kind: 'decimal' | 'varint',
    private readonly column: string,
  ) {}

  get byteLength(): number {
    return this.staged.length + this.large.length * 32;
  }

  private get scale(): number {
    return Math.max(this.highestScale, 0);
  }

  private get digits(): number {
    return this.integerDigits + this.scale;
  }

  add({ bytes, view, count, starts, ends }: ValueRanges): void {
    const scaleBytes = this.kind === 'decimal' ? 4 : 0;
    let at = this.staged.extend(count * STAGED_BYTES);
    const staged = this.staged.view;
    let { lowestScale, highestScale } = this;
    for (let index = 0; index < count; index++, at += STAGED_BYTES) {
      const start = starts[index]! + scaleBytes;
      const end = ends[index]!;
      if (end <= start) throw new UnloadableValue(this.column, 'a malformed decimal');
      const scale = scaleBytes === 0 ? 0 : view.getInt32(start - scaleBytes);
      if (scale < lowestScale) lowestScale = scale;
      if (scale > highestScale) highestScale = scale;
      let unscaled = NaN;
      if (end - start > SMALL_VARINT_BYTES) {
        this.large.push(readVarint(bytes.subarray(start, end)));
      } else {
        unscaled = view.getInt8(start);
        for (let next = start + 1; next < end; next++) unscaled = unscaled * 256 + bytes[next]!;
      }
      staged.setFloat64(at, unscaled, true);
      staged.setInt32(at + 8, scale, true);
    }
    this.lowestScale = lowestScale;
    this.highestScale = highestScale;
  }

  take(): EncodedValues {
    if (!this.encodeSmall()) this.encodeAny();
    const { kind, scale, integerDigits, digits } = this;
    this.staged.length = 0;
    this.large = [];
    this.lowestScale = Infinity;
    this.highestScale = -Infinity;
    this.integerDigits = 0;
    return {
      bytes: this.out.contents(),
      parquetType: digits > MAX_DIGITS ? parquetTypes.text : parquetDecimal(digits, scale),
      shape: kind === 'varint' ? { kind, digits: integerDigits } : { kind, scale, integerDigits },
    };
  }

  recycle(): void {
    this.staged.recycle();
    this.out.recycle();
  }

  /** The usual case, with no BigInt. Gives false where a value or the column is too wide for it. */
  private encodeSmall(): boolean {
    const { scale, out } = this;
    if (scale > INT64_DIGITS || scale - this.lowestScale > INT64_DIGITS) return false;
    const { view: staged, length } = this.staged;
    out.length = 0;
    let at = out.extend((length / STAGED_BYTES) * 8);
    const target = out.view;
    let largest = 0;
    for (let from = 0; from < length; from += STAGED_BYTES, at += 8) {
      const factor = powersOfTen[scale - staged.getInt32(from + 8, true)]!;
      const value = staged.getFloat64(from, true) * factor;
      largest = Math.max(largest, Math.abs(value));
      target.setInt32(at, value | 0, true);
      target.setInt32(at + 4, Math.floor(value / 2 ** 32), true);
    }
    if (!Number.isSafeInteger(largest)) return false;
    this.integerDigits = Math.max(0, digitsOf(BigInt(largest)) - scale);
    return true;
  }

  private encodeAny(): void {
    for (const { unscaled, scale } of this.stagedValues()) {
      if (unscaled === 0n) continue;
      this.integerDigits = Math.max(this.integerDigits, digitsOf(unscaled) - scale);
    }
    const { digits, out } = this;
    out.length = 0;
    for (const { unscaled, scale } of this.stagedValues()) {
      if (digits > MAX_DIGITS) {
        out.addPrefixedText(scale === 0 ? String(unscaled) : `${unscaled}e${-scale}`);
        continue;
      }
      const shift = unscaled === 0n ? 0 : this.scale - scale;
      const value = shift === 0 ? unscaled : unscaled * 10n ** BigInt(shift);
      if (digits > INT64_DIGITS) {
        const at = out.extend(16);
        out.view.setBigInt64(at, value >> 64n);
        out.view.setBigInt64(at + 8, value);
      } else {
        const at = out.extend(8);
        out.view.setBigInt64(at, value, true);
      }
    }
  }

  private *stagedValues(): Iterable<Decimal> {
    const { view: staged, length } = this.staged;
    let nextLarge = 0;
    for (let from = 0; from < length; from += STAGED_BYTES) {
      const small = staged.getFloat64(from, true);
      const unscaled = Number.isNaN(small) ? this.large[nextLarge++]! : BigInt(small);
      yield { unscaled, scale: staged.getInt32(from + 8, true) };
    }
  }
}
