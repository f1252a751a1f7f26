import { isUtf8 } from 'node:buffer';
import { RingsideError } from '../../core/errors.js';
import type { ByteSource } from '../../core/spool.js';
import { startsWith } from './bytes.js';
import { ambiguous, brokenAt, quoted, type Reading } from './guesses.js';

export const UTF_8 = 'utf-8';

/** The standard name of an encoding. */
function encodingNamed(label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    const message = `The encoding ${quoted(label)} is not known. Give one such as utf-8, utf-16le, windows-1252 or shift_jis.`;
    throw new RingsideError('invalid_option', message);
  }
}

/** What a byte-order mark says, or the zeros that UTF-16 has in every ASCII character. */
export function evidentEncoding(head: Buffer): { name: string; marked: boolean } | undefined {
  if (startsWith(head, 'fffe0000') || startsWith(head, '0000feff')) {
    throw new RingsideError('invalid_file', 'The file is in UTF-32. Save it as UTF-8.');
  }
  if (startsWith(head, 'efbbbf')) return { name: UTF_8, marked: true };
  if (startsWith(head, 'fffe')) return { name: 'utf-16le', marked: true };
  if (startsWith(head, 'feff')) return { name: 'utf-16be', marked: true };
  if (head[0] && head[1] === 0 && head[3] === 0) return { name: 'utf-16le', marked: false };
  if (head[1] && head[0] === 0 && head[2] === 0) return { name: 'utf-16be', marked: false };
  return undefined;
}

export interface EncodingHints {
  head: Buffer;
  /** From the content type. Clients add one by habit, so valid UTF-8 wins over it. */
  charset?: string;
  /** JSON is Unicode by its standard. */
  isJson: boolean;
}

export async function findEncoding(
  source: ByteSource,
  { head, charset, isJson }: EncodingHints,
  { options, run }: Reading,
): Promise<string> {
  const evident = evidentEncoding(head);
  const given = options.encoding === undefined ? undefined : encodingNamed(options.encoding);
  const stated = evident?.marked ? evident.name : given;
  if (stated !== undefined && stated !== UTF_8) return stated;
  if (evident && !stated) {
    if (options.strict) throw brokenAt(1, `is not UTF-8. Give encoding=${evident.name}.`);
    run.warn('guessed_encoding', `The file was read as ${evident.name}.`);
    return evident.name;
  }

  if (await isAllUtf8(source)) return UTF_8;
  const labelled = stated ?? (charset && encodingNamed(charset));
  if (labelled && labelled !== UTF_8) return labelled;
  const { line, hasUtf8 } = await describeFault(source);
  if (stated || isJson || options.strict || hasUtf8) {
    const cure = hasUtf8
      ? 'Other parts of the file are, so it is cut off or mixes encodings. Save it again as UTF-8.'
      : 'Save the file as UTF-8, or name its encoding with the option encoding.';
    throw brokenAt(line, `is not valid UTF-8. ${cure}`);
  }
  if (!(await looksWestern(source))) {
    throw ambiguous(
      'encoding',
      `Line ${line} is not UTF-8, and the file does not look like Windows-1252. Name its encoding, such as encoding=windows-1251 or encoding=shift_jis.`,
    );
  }
  run.warn('guessed_encoding', `Line ${line} is not UTF-8, so the file was read as Windows-1252.`);
  return 'windows-1252';
}

/** The chunks, cut so that no UTF-8 character is split between two. */
async function* wholeCharacters(source: ByteSource): AsyncIterable<Buffer> {
  let carried: Buffer = Buffer.alloc(0);
  for await (const chunk of source.chunks()) {
    const bytes = carried.length > 0 ? Buffer.concat([carried, chunk]) : chunk;
    const tailStart = Math.max(0, bytes.length - 3);
    const lead = bytes.subarray(tailStart).findLastIndex((byte) => byte >= 0xc0);
    const end = lead < 0 ? bytes.length : tailStart + lead;
    yield bytes.subarray(0, end);
    carried = bytes.subarray(end);
  }
  yield carried;
}

async function isAllUtf8(source: ByteSource): Promise<boolean> {
  for await (const bytes of wholeCharacters(source)) if (!isUtf8(bytes)) return false;
  return true;
}

/** The first line that is not UTF-8, and whether others have characters that only UTF-8 explains. */
async function describeFault(source: ByteSource): Promise<{ line: number; hasUtf8: boolean }> {
  let line = 1;
  let found = false;
  let valid = 0;
  let invalid = 0;
  for await (const bytes of wholeCharacters(source)) {
    for (const [run] of bytes.toString('latin1').matchAll(/\r\n?|\n|[\x80-\xff]+/g)) {
      if (run < '\x80') line += found ? 0 : 1;
      else if (isUtf8(Buffer.from(run, 'latin1'))) valid++;
      else {
        found = true;
        invalid++;
      }
    }
  }
  // Other encodings form a valid sequence now and then, by chance.
  return { line, hasUtf8: valid * 4 >= invalid };
}

/** What Windows-1252 makes of other code pages: rare signs, signs inside words, and long runs. */
const unlikelyInWesternText = /[\x80-\x9f‚ƒ†‡ˆ‰‹˜ŸŽ¤¦¨¬¯¸]|\p{L}[³¹£¿¥]\p{L}|[\xa1-\xff]{4}/u;

async function looksWestern(source: ByteSource): Promise<boolean> {
  const decoder = new TextDecoder('windows-1252');
  for await (const chunk of source.chunks()) {
    if (unlikelyInWesternText.test(decoder.decode(chunk, { stream: true }))) return false;
  }
  return true;
}
