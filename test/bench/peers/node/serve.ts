import { createInterface } from 'node:readline';
import { LOOPBACK } from '../../../../local/ports.js';
import { mapInLanes } from '../../../../shared/core/concurrency.js';
import type { Answer } from '../../harness/answers.js';
import { END_OF_ANSWER } from '../peer-process.js';

// As in Ringside's scan.
const RANGES = 16n;
const LANES = 8;
export const PAGE_ROWS = 5000;

export const cassandra = { host: LOOPBACK, port: Number(process.argv[2]) };

/** Asks what Ringside asks to group a table of books by author: a query for each token range. */
export function scanRanges<Result>(table: string, scan: (cql: string) => Promise<Result>) {
  const border = (index: number) => -(2n ** 63n) + ((2n ** 64n - 1n) * BigInt(index)) / RANGES;
  const queries = Array.from({ length: Number(RANGES) }, (_, index) => {
    const range = `token(book_id) > ${border(index)} AND token(book_id) <= ${border(index + 1)}`;
    return `SELECT book_author, book_price FROM ${table} WHERE ${range}`;
  });
  return mapInLanes(queries, LANES, scan);
}

/** The other end of a `PeerProcess`. Each request is a table's name. */
export async function serve(answer: (table: string) => Promise<Answer>): Promise<never> {
  for await (const table of createInterface(process.stdin)) {
    const lines = (await answer(table)).map((row) => row.join('\t'));
    console.log([...lines, END_OF_ANSWER].join('\n'));
  }
  process.exit();
}
