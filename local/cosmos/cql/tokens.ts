// A key's token here is the bitwise NOT of Cassandra's. That reverses the ring, so a client that
// computes tokens, or expects rows in token order, gets wrong answers as it might on Cosmos DB.
import { invalid } from '../protocol/errors.js';
import { cellsOf, type Rows } from '../protocol/results.js';
import { clause, relations, splitAt, type Word } from './words.js';

const reversed = new Map([
  ['>', '<'],
  ['>=', '<='],
  ['<', '>'],
  ['<=', '>='],
  ['=', '='],
]);

const RING_START = -(2n ** 63n);

/** Cassandra takes the ring's start, as an upper bound, for its end. */
const toCassandra = (token: bigint) => (~token === RING_START ? RING_START + 1n : ~token);

export interface TokenUse {
  /** With the comparisons reversed, and the literal tokens translated. */
  cql: string;
  /** Which bound values are tokens. */
  markers: number[];
  /** Which columns of the result are tokens. */
  columns: number[];
}

const isToken = (words: Word[]) => words[0]?.text === 'token';
const isMarker = (word: Word) => word.text === '?' || word.text === ':';

export function translateTokens(cql: string, words: Word[]): TokenUse {
  const markers: number[] = [];
  let translated = cql;
  const replace = (word: Word, text: string) => {
    translated = translated.slice(0, word.start) + text + translated.slice(word.end);
  };
  // From the end, so that a replacement does not move the words that are still to do.
  for (const relation of relations(words).filter(isToken).reverse()) {
    const [operator, bound] = relation.slice(relation.findIndex((word) => word.text === ')') + 1);
    if (!operator || !bound) continue;
    if (isMarker(bound)) markers.push(words.filter(isMarker).indexOf(bound));
    else if (/^-?\d+$/.test(bound.text)) replace(bound, String(toCassandra(BigInt(bound.text))));
    else throw invalid('A token can only be compared with a number.');
    replace(operator, reversed.get(operator.text) ?? operator.text);
  }
  const selectors = splitAt(clause(words, 'select', ['from']), ',');
  const columns = selectors.flatMap((selector, at) => (isToken(selector) ? [at] : []));
  return { cql: translated, markers, columns };
}

export function translateBoundTokens(use: TokenUse, values: (Buffer | null)[]): void {
  for (const marker of use.markers) {
    const value = values[marker];
    if (value?.length === 8) value.writeBigInt64BE(toCassandra(value.readBigInt64BE()));
  }
}

export function translateSelectedTokens(use: TokenUse, rows: Rows): void {
  if (use.columns.length === 0) return;
  for (const row of cellsOf(rows)) {
    for (const column of use.columns) row[column]?.writeBigInt64BE(~row[column].readBigInt64BE());
  }
}
