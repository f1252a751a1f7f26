import { borrowBuffer, returnBuffer } from './buffer-pool.js';

/** Up to this length a loop is faster than a native call. */
const SHORT_BYTES = 32;
/** The same for a loop that takes four bytes at a time. */
const SHORT_VIEW_BYTES = 256;

const NO_BYTES = Buffer.alloc(0);

export const viewOf = (bytes: Uint8Array) =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export const totalLength = (pieces: readonly Buffer[]) =>
  pieces.reduce((total, piece) => total + piece.length, 0);

/** As `Buffer.concat`, into a borrowed buffer. */
export function borrowJoined(pieces: readonly Buffer[]): Buffer {
  const joined = borrowBuffer(totalLength(pieces));
  let at = 0;
  for (const piece of pieces) at += piece.copy(joined, at);
  return joined;
}

/** Bytes that grow at the end. Hot loops `extend` once, and then write through `view`. */
export class ByteBuffer {
  bytes: Buffer;
  view: DataView;
  length = 0;
  /** The next contents are likely to be as long, so it grows to that in one go. */
  private takenLength = 0;

  constructor(private readonly firstCapacity = 1024) {
    this.bytes = borrowBuffer(firstCapacity);
    this.view = viewOf(this.bytes);
  }

  /** Makes room for `count` more bytes. It may replace `bytes` and `view`. */
  reserve(count: number): void {
    const needed = this.length + count;
    if (needed <= this.bytes.length) return;
    const outgrown = this.bytes;
    this.adopt(borrowBuffer(Math.max(needed, outgrown.length * 2, this.takenLength)));
    outgrown.copy(this.bytes, 0, 0, this.length);
    returnBuffer(outgrown);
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

  /** The highest byte first, as in `addInt32`. */
  addInt16(value: number): void {
    const at = this.extend(2);
    this.view.setInt16(at, value);
  }

  addInt32(value: number): void {
    const at = this.extend(4);
    this.view.setInt32(at, value);
  }

  addBytes(source: Uint8Array, start = 0, end = source.length): void {
    let at = this.extend(end - start);
    const { bytes } = this;
    if (end - start > SHORT_BYTES) return bytes.set(source.subarray(start, end), at);
    for (let index = start; index < end; index++) bytes[at++] = source[index]!;
  }

  /** As `addBytes`, and faster for the length of a row. */
  addFromView(source: DataView, start: number, end: number): void {
    const count = end - start;
    if (count < 4 || count > SHORT_VIEW_BYTES) {
      return this.addBytes(new Uint8Array(source.buffer, source.byteOffset + start, count));
    }
    const at = this.extend(count);
    const { view } = this;
    const last = count - 4;
    for (let done = 0; done < last; done += 4) {
      view.setInt32(at + done, source.getInt32(start + done, true), true);
    }
    // The last word may overlap the one before, which spares a loop over single bytes.
    view.setInt32(at + last, source.getInt32(start + last, true), true);
  }

  addUtf8(text: string): void {
    if (text.length <= SHORT_BYTES && this.addIfAscii(text)) return;
    const at = this.extend(Buffer.byteLength(text));
    this.bytes.write(text, at);
  }

  /** Its length in 32 bits, the lowest byte first, and then its UTF-8. */
  addPrefixedText(text: string): void {
    const at = this.extend(4);
    this.addUtf8(text);
    this.view.setInt32(at, this.length - at - 4, true);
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

  /** Hands the contents over for good, and starts anew. */
  take(): Buffer {
    const contents = this.contents();
    this.adopt(borrowBuffer(this.firstCapacity));
    this.takenLength = this.length;
    this.length = 0;
    return contents;
  }

  /** Lets others have its memory, once none of its contents is in use. */
  recycle(): void {
    returnBuffer(this.bytes);
    this.adopt(NO_BYTES);
    this.length = 0;
  }

  private addIfAscii(text: string): boolean {
    this.reserve(text.length);
    const { bytes, length } = this;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code > 0x7f) return false;
      bytes[length + index] = code;
    }
    this.length += text.length;
    return true;
  }

  private adopt(bytes: Buffer): void {
    this.bytes = bytes;
    this.view = viewOf(bytes);
  }
}
