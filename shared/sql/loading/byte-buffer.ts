const FIRST_CAPACITY = 4096;

export const viewOf = (bytes: Uint8Array) =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Bytes that grow at the end. Hot loops `extend` once, and then write through `view`. */
export class ByteBuffer {
  bytes = Buffer.allocUnsafeSlow(FIRST_CAPACITY);
  view = viewOf(this.bytes);
  length = 0;

  private reserve(count: number): void {
    const needed = this.length + count;
    if (needed <= this.bytes.length) return;
    const larger = Buffer.allocUnsafeSlow(Math.max(needed, this.bytes.length * 2));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
    this.view = viewOf(larger);
  }

  /** Adds `count` bytes for the caller to fill, and gives their offset. It may replace `view`. */
  extend(count: number): number {
    this.reserve(count);
    this.length += count;
    return this.length - count;
  }

  addByte(value: number): void {
    const at = this.extend(1);
    this.bytes[at] = value;
  }

  addBytes(bytes: Uint8Array): void {
    const at = this.extend(bytes.length);
    this.bytes.set(bytes, at);
  }

  /** Its length in 32 bits, the lowest byte first, and then its UTF-8. */
  addPrefixedText(text: string): void {
    const size = Buffer.byteLength(text);
    const at = this.extend(4 + size);
    this.view.setInt32(at, size, true);
    this.bytes.write(text, at + 4);
  }

  /** Seven bits a byte, the lowest first. */
  addVarint(value: number): void {
    let rest = value;
    for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) this.addByte((rest % 0x80) | 0x80);
    this.addByte(rest);
  }

  /** Valid until the next write. */
  contents(): Buffer {
    return this.bytes.subarray(0, this.length);
  }
}
