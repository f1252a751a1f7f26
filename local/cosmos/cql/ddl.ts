import type { TableSettings } from '../options.js';
import { invalid } from '../protocol/errors.js';
import { clause, findPhrase, nameOf, qualifiedName, splitAt, type Word } from './words.js';

export interface SchemaChange {
  action: 'create' | 'alter' | 'drop';
  /** `keyspace`, or `keyspace.table`. */
  name: string;
  settings: TableSettings;
  /** Without what Cassandra does not know, or Cosmos DB ignores. */
  cql: string;
}

const cellLevelOptions = [
  'cosmosdb_cell_level_timestamp',
  'cosmosdb_cell_level_timestamp_tombstones',
  'cosmosdb_cell_level_timetolive',
];
const MANUAL = 'cosmosdb_provisioned_throughput';
const AUTOSCALE = 'cosmosdb_autoscale_max_throughput';
const knownOptions = [MANUAL, AUTOSCALE, ...cellLevelOptions];

function readThroughput(text: string | undefined, minimum: number, step: number) {
  if (text === undefined) return undefined;
  const value = Number(text);
  if (value >= minimum && value <= 1_000_000 && value % step === 0) return value;
  throw invalid(`The throughput must be from ${minimum} to 1000000, in steps of ${step}.`);
}

function readSettings(options: Word[][]): TableSettings {
  const values = new Map(options.map(([name, , value]) => [name!.text, value?.text]));
  if ((values.get('gc_grace_seconds') ?? '0') !== '0') {
    throw invalid('gc_grace_seconds value must be zero.');
  }
  if (values.has(MANUAL) && values.has(AUTOSCALE)) {
    throw invalid('The throughput cannot be both provisioned and autoscaled.');
  }
  return {
    throughput: readThroughput(values.get(MANUAL), 400, 100),
    autoscaleMaxThroughput: readThroughput(values.get(AUTOSCALE), 1000, 1000),
    cellLevelMetadata: cellLevelOptions.every((name) => values.get(name) === 'true'),
  };
}

const ONE_REPLICA = "replication = {'class': 'SimpleStrategy', 'replication_factor': 1}";

/** Undefined for DDL on anything but a keyspace or a table. */
export function readSchemaChange(
  cql: string,
  words: Word[],
  currentKeyspace: string,
): SchemaChange | undefined {
  const [action, subject] = words.map((word) => word.text);
  if (action !== 'create' && action !== 'alter' && action !== 'drop') return undefined;
  if (subject !== 'keyspace' && subject !== 'table') return undefined;
  const { keyspace, name: ownName } = qualifiedName(words.slice(2), currentKeyspace);
  const name = subject === 'table' ? `${keyspace}.${ownName}` : ownName;
  const options = splitAt(clause(words, 'with'), 'and');
  const settings = readSettings(options);
  const opening = words[findPhrase(words, 'with')];
  if (!opening) return { action, name, settings, cql };

  const kept = options
    .filter(([option]) => !knownOptions.includes(nameOf(option!)))
    .map((option) => cql.slice(option[0]!.start, option.at(-1)!.end));
  // Cassandra needs some option after WITH, and this one is always so on Cosmos DB.
  const tableOptions = kept.join(' AND ') || 'gc_grace_seconds = 0';
  const passedOn = subject === 'keyspace' ? ONE_REPLICA : tableOptions;
  return { action, name, settings, cql: `${cql.slice(0, opening.end)} ${passedOn}` };
}
