import { StringDecoder } from 'node:string_decoder';
import type { Run } from '../../core/run.js';
import type { ByteSource } from '../../core/spool.js';
import { UTF_8 } from './encoding.js';
import { brokenAt } from './guesses.js';

/** The text of a file from its start, without a byte-order mark, in pieces. */
export type TextSource = () => AsyncIterable<string>;

const PIECE_BYTES = 1 << 16;

export const countLineBreaks = (text: string) => text.match(/\r\n?|\n/g)?.length ?? 0;

export function textSource(source: ByteSource, encoding: string, run: Run): TextSource {
  return async function* () {
    const decode = encoding === UTF_8 ? checkedUtf8Decoder() : strictDecoder(encoding);
    for await (const chunk of source.chunks()) {
      for (let start = 0; start < chunk.length; start += PIECE_BYTES) {
        run.throwIfAborted();
        yield decode(chunk.subarray(start, start + PIECE_BYTES));
      }
    }
    yield decode();
  };
}

/** Without bytes, it ends the text. */
type Decoder = (bytes?: Buffer) => string;

/** Much faster than `TextDecoder`, for bytes that `findEncoding` has found valid. */
function checkedUtf8Decoder(): Decoder {
  const decoder = new StringDecoder('utf8');
  let atStart = true;
  return (bytes) => {
    const text = bytes ? decoder.write(bytes) : decoder.end();
    if (!atStart || text === '') return text;
    atStart = false;
    return text.replace(/^\uFEFF/, '');
  };
}

function strictDecoder(encoding: string): Decoder {
  const decoder = new TextDecoder(encoding, { fatal: true });
  let line = 1;
  return (bytes) => {
    try {
      // Outside a stream, some Node releases decode Windows-1252 as Latin-1.
      const text = decoder.decode(bytes, { stream: bytes !== undefined });
      line += countLineBreaks(text);
      return text;
    } catch {
      const cause = `or a later one is not valid ${encoding}. The file is cut off, or needs another value for encoding.`;
      throw brokenAt(line, cause);
    }
  };
}

/** At least `length` characters from the start, unless the text is shorter. */
export async function textSample(
  source: TextSource,
  length: number,
): Promise<{ text: string; isWhole: boolean }> {
  let text = '';
  for await (const piece of source()) {
    if (text.length >= length && piece !== '') return { text, isWhole: false };
    text += piece;
  }
  return { text, isWhole: true };
}
