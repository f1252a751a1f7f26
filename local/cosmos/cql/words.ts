/** A word, name, literal or sign of a CQL statement. */
export interface Word {
  /** In lower case, unless it is quoted; so a quoted name never equals a keyword. */
  text: string;
  start: number;
  end: number;
  /** How many brackets are open around it. */
  depth: number;
}

const COMMENT = /--.*|\/\/.*|\/\*[^]*?\*\//;
const QUOTED = /'(?:[^']+|'')*'|"(?:[^"]+|"")*"|\$\$[^]*?\$\$/;
const PLAIN = /-?\w+|[<>!]=|\S/;
const WORD = new RegExp(`(${COMMENT.source})|(${QUOTED.source})|${PLAIN.source}`, 'g');

export function splitWords(cql: string): Word[] {
  const words: Word[] = [];
  let depth = 0;
  for (const { 0: text, 1: comment, 2: quoted, index: start } of cql.matchAll(WORD)) {
    if (comment || text === ';') continue;
    if (')]}'.includes(text)) depth--;
    words.push({ text: quoted ?? text.toLowerCase(), start, end: start + text.length, depth });
    if ('([{'.includes(text)) depth++;
  }
  return words;
}

export const nameOf = ({ text }: Word) =>
  text.startsWith('"') ? text.slice(1, -1).replaceAll('""', '"') : text;

/** Where the words stand in a row outside all brackets; -1 if nowhere. */
export function findPhrase(words: Word[], ...phrase: string[]): number {
  return words.findIndex(
    (word, at) => word.depth === 0 && phrase.every((text, step) => words[at + step]?.text === text),
  );
}

export const hasPhrase = (words: Word[], ...phrase: string[]) => findPhrase(words, ...phrase) >= 0;

/** The words after `opening`, up to the first of `closings`. */
export function clause(words: Word[], opening: string, closings: string[] = []): Word[] {
  const start = findPhrase(words, opening);
  if (start < 0) return [];
  const rest = words.slice(start + 1);
  const end = rest.findIndex((word) => word.depth === 0 && closings.includes(word.text));
  return end < 0 ? rest : rest.slice(0, end);
}

export function splitAt(words: Word[], separator: string): Word[][] {
  const parts: Word[][] = [[]];
  for (const word of words) {
    if (word.depth === 0 && word.text === separator) parts.push([]);
    else parts.at(-1)!.push(word);
  }
  return parts.filter((part) => part.length > 0);
}

export const callsFunction = (words: Word[], names: string[]) =>
  words.some((word, at) => names.includes(word.text) && words[at + 1]?.text === '(');

/** The conditions of the WHERE clause. */
export const relations = (words: Word[]) =>
  splitAt(clause(words, 'where', ['if', 'group', 'order', 'per', 'limit', 'allow']), 'and');

/** Reads `name` or `keyspace.name`, past an `IF [NOT] EXISTS`. */
export function qualifiedName(words: Word[], currentKeyspace: string) {
  const start = words[0]?.text === 'if' ? findPhrase(words, 'exists') + 1 : 0;
  const [first, dot, second] = words.slice(start);
  if (!first) return { keyspace: currentKeyspace, name: '' };
  if (dot?.text === '.' && second) return { keyspace: nameOf(first), name: nameOf(second) };
  return { keyspace: currentKeyspace, name: nameOf(first) };
}
