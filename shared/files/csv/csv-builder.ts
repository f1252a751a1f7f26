import { ByteBuffer } from '../../core/byte-buffer.js';

const QUOTE = 0x22;

/** A table of the bytes that put a field in quotes. */
export function specialBytes(characters: string): Uint8Array {
  const table = new Uint8Array(256);
  for (const byte of Buffer.from(characters)) table[byte] = 1;
  return table;
}

/** Puts CSV together as bytes, so that stored text is copied and never decoded. */
export class CsvBuilder extends ByteBuffer {
  constructor(
    expectedBytes: number,
    private readonly special: Uint8Array,
  ) {
    super(expectedBytes);
  }

  addText(text: string): void {
    this.reserve(text.length);
    const { bytes, special } = this;
    let at = this.length;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code > 0x7f || special[code]) return this.addEncoded(Buffer.from(text));
      bytes[at++] = code;
    }
    if (text === '') this.addEncoded(Buffer.alloc(0));
    else this.length = at;
  }

  addEncoded(source: Buffer, start = 0, end = source.length): void {
    this.reserve(end - start);
    const { bytes, special } = this;
    let at = this.length;
    for (let index = start; index < end; index++) {
      const byte = source[index]!;
      if (special[byte]) return this.addQuoted(source, start, end);
      bytes[at++] = byte;
    }
    if (start === end) this.addQuoted(source, start, end);
    else this.length = at;
  }

  addQuoted(source: Buffer, start = 0, end = source.length): void {
    this.reserve(2 * (end - start) + 2);
    const { bytes } = this;
    let at = this.length;
    bytes[at++] = QUOTE;
    for (let index = start; index < end; index++) {
      const byte = source[index]!;
      if (byte === QUOTE) bytes[at++] = QUOTE;
      bytes[at++] = byte;
    }
    bytes[at++] = QUOTE;
    this.length = at;
  }
}
