import type { ByteBuffer } from '../../core/byte-buffer.js';

/** Formats the value that lies from `start` up to `end`. */
export type Formatter = (bytes: Buffer, start: number, end: number) => string;

/** One scalar type. Null and zero-length values are handled before they reach it. */
export interface Codec {
  /** The length of every value, where the type has one. */
  size?: number;
  /**
   * How the text form stands in JSON. `text` needs escaping and `string` only quotes; `instant` is
   * a string that also comes in as a number; `float` is bare where it is finite.
   */
  json: 'text' | 'string' | 'instant' | 'boolean' | 'number' | 'bigNumber' | 'float';
  /** A sentence that says what the type takes. */
  cure: string;
  /** Undefined where the text is not exactly a value of the type. */
  parse: (text: string) => Buffer | undefined;
  /** As `parse`, at the end of `out`, where that spares a buffer. */
  parseInto?: (text: string, out: ByteBuffer) => boolean;
  format: Formatter;
  /** Cassandra's order, where it is not that of the bytes. */
  compare?: (a: Buffer, b: Buffer) => number;
  /** Text shared by the values that compare as equal, where their bytes can differ. */
  identity?: (bytes: Buffer) => string;
}

/** For a type whose values have one size. `read` gives undefined where the text is not one. */
export function fixedSize<Value>(
  size: number,
  read: (text: string) => Value | undefined,
  write: (value: Value, bytes: Buffer, at: number) => void,
): Pick<Codec, 'size' | 'parse' | 'parseInto'> {
  return {
    size,
    parse(text) {
      const value = read(text);
      if (value === undefined) return undefined;
      const bytes = Buffer.allocUnsafe(size);
      write(value, bytes, 0);
      return bytes;
    },
    parseInto(text, out) {
      const value = read(text);
      if (value === undefined) return false;
      const at = out.extend(size);
      write(value, out.bytes, at);
      return true;
    },
  };
}
