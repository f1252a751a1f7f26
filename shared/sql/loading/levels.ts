import { ByteBuffer } from '../../core/byte-buffer.js';

/** Packs values of `bitWidth` bits, the lowest bit first, in whole groups of eight values. */
export function packBits(values: Uint8Array, bitWidth: number, out: ByteBuffer): void {
  const size = Math.ceil(values.length / 8) * bitWidth;
  let at = out.extend(size);
  const { bytes } = out;
  bytes.fill(0, at, at + size);
  let pending = 0;
  let pendingBits = 0;
  for (let index = 0; index < values.length; index++) {
    pending |= values[index]! << pendingBits;
    pendingBits += bitWidth;
    if (pendingBits < 8) continue;
    bytes[at++] = pending;
    pending >>= 8;
    pendingBits -= 8;
  }
  if (pendingBits > 0) bytes[at] = pending;
}

/** Parquet's definition or repetition levels of one column: a byte for each value or null. */
export class Levels extends ByteBuffer {
  private readonly encoded = new ByteBuffer();

  constructor(readonly highest: number) {
    super();
  }

  /** As a data page holds them. Valid until the next call. */
  encode(): Buffer {
    const out = this.encoded;
    out.length = 0;
    if (this.highest === 0) return out.contents();
    out.extend(4);
    const levels = this.contents();
    const isOneRun = levels.subarray(1).equals(levels.subarray(0, -1));
    if (isOneRun) {
      out.addVarint(levels.length * 2);
      out.addByte(levels[0] ?? 0);
    } else {
      out.addVarint(Math.ceil(levels.length / 8) * 2 + 1);
      packBits(levels, 32 - Math.clz32(this.highest), out);
    }
    out.view.setUint32(0, out.length - 4, true);
    return out.contents();
  }
}
