import type { Message } from './protocol/frames.js';
import { int, longString } from './protocol/notation.js';
import { cellsOf, encodeRows, isResult, parseRows, withCells } from './protocol/results.js';

/** The data center's name. */
export const REGION = 'West US 2';

const RING_TOKENS = 64;
const ringTokens = Array.from({ length: RING_TOKENS }, (_, index) =>
  String(-(2n ** 63n) + BigInt(index + 1) * (2n ** 64n / BigInt(RING_TOKENS + 1))),
);

const localFacts = new Map([
  ['cluster_name', Buffer.from('CosmosProd')],
  ['data_center', Buffer.from(REGION)],
  ['release_version', Buffer.from('3.11.0')],
  ['cql_version', Buffer.from('3.4.4')],
  ['native_protocol_version', Buffer.from('4')],
  ['tokens', Buffer.concat([int(RING_TOKENS), ...ringTokens.sort().map(longString)])],
]);

/** Peers would lead a client past the stand-in, and estimates are in Cassandra's tokens. */
const emptyTables = [
  'system.peers',
  'system.peers_v2',
  'system.size_estimates',
  'system.table_estimates',
];

/** Makes the answer from a system table look like Cosmos DB's. */
export function disguise(table: string, answer: Message): Message {
  if (!isResult(answer, 'rows')) return answer;
  if (emptyTables.includes(table)) return encodeRows(withCells(parseRows(answer), []));
  if (table !== 'system.local') return answer;
  const rows = parseRows(answer);
  const cells = cellsOf(rows).map((row) =>
    row.map((cell, at) => localFacts.get(rows.names[at] ?? '') ?? cell),
  );
  return encodeRows(withCells(rows, cells));
}
