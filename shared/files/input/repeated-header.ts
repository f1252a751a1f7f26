import { ambiguous, quoted, type Reading } from '../guesses.js';
import { cannotBeData } from './header-proof.js';
import { filledTexts } from './header.js';
import type { GridRow } from '../records.js';

/** Where files are joined, the later one's byte-order mark hides the quotes of its first field. */
function nameIn(text: string): string {
  const name = text.trim().toLowerCase();
  return name.startsWith('"') && name.endsWith('"') ? name.slice(1, -1) : name;
}

function endsInDigit(text: string): boolean {
  const last = text.charCodeAt(text.length - 1);
  return last >= 0x30 && last <= 0x39;
}

/** Tells a header that comes again, as in files joined by `cat`. It fails on a different one. */
export function repeatedHeaderTest(
  header: GridRow,
  sample: GridRow[],
  { options, run, expected }: Reading,
) {
  if (options.repeatedHeader === 'keep') return () => false;
  const names = filledTexts(header).map(nameIn);
  // In a list of words, one may be the name of the column by chance.
  const isProof = names.length > 1 || cannotBeData(header, sample);
  const skips = options.repeatedHeader === 'skip' || (isProof && !options.strict);
  const columns = expected?.columns.map(({ name }) => nameIn(name)) ?? [];
  const known = new Set([...names, ...columns]);
  const longest = Math.max(...[...known].map((name) => name.length));
  const hasNumberedName = [...known].some(endsInDigit);
  // Most first fields are numbers or codes, which are so spared a change of case.
  const mayBeName = (text: string) =>
    text.length <= longest + 4 && (hasNumberedName || !endsInDigit(text));
  const isName = (value: unknown) =>
    typeof value === 'string' && mayBeName(value) && known.has(nameIn(value));
  let firstRepeat: number | undefined;

  return (row: GridRow): boolean => {
    const { values, line } = row;
    if (!isName(values[0] ?? values[1]) || (row.isAllQuoted && !header.isAllQuoted)) return false;
    const texts = filledTexts(row).map(nameIn);
    const isSame = texts.length === names.length && texts.every((text, at) => text === names[at]);
    if (isSame && skips) {
      firstRepeat ??= line;
      run.warn('skipped_rows', `Repeats of the header were skipped, from line ${firstRepeat} on.`);
      return true;
    }
    const shared = new Set(texts.filter((text) => known.has(text))).size;
    const isSimilar = shared >= Math.max(2, (Math.min(texts.length, names.length) * 2) / 3);
    if (!isSame && !isSimilar) return false;
    const cure = isSame
      ? 'repeats the header. Give `repeatedHeader=skip` to leave it out'
      : 'looks like the header of another table. Load each table on its own';
    const message = `Line ${line} (${quoted(filledTexts(row).join(', '))}) ${cure}, or give \`repeatedHeader=keep\` if it is data.`;
    throw ambiguous('repeatedHeader', message).with({ line });
  };
}
