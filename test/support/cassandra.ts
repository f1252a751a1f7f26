import { randomBytes } from 'node:crypto';
import { Client, type QueryOptions } from 'cassandra-driver';
import { plainConnectionString, startCassandra } from '../../local/cassandra/start-cassandra.js';
import type { Address } from '../../local/ports.js';
import { afterFile, liveServices, temporaryFolder } from './lifetime.js';

export const cassandraAddress = (): Address => liveServices().cassandra;

export const cassandraConnection = (): string => plainConnectionString(cassandraAddress());

/** The plain driver, as a witness that shares no code with the app. Closed after the file. */
function plainClient({ host, port }: Address): Client {
  const client = new Client({
    contactPoints: [`${host}:${port}`],
    localDataCenter: 'datacenter1',
    socketOptions: { connectTimeout: 60_000, readTimeout: 90_000 },
    // Otherwise every file's DDL makes every other file read the schema again.
    isMetadataSyncEnabled: false,
  });
  afterFile(() => client.shutdown());
  return client;
}

let client: Client | undefined;

/** Runs CQL on the test Cassandra; it is prepared where it has parameters. */
export function cql(text: string, params?: unknown[], options?: QueryOptions) {
  client ??= plainClient(cassandraAddress());
  return client.execute(text, params, { prepare: params !== undefined, ...options });
}

/** A name that no other test uses. A keyspace of that name is dropped after the file. */
export function keyspaceName(): string {
  const name = `test_${randomBytes(6).toString('hex')}`;
  client ??= plainClient(cassandraAddress());
  afterFile(() => cql(`DROP KEYSPACE IF EXISTS ${name}`));
  return name;
}

export async function createKeyspace(): Promise<string> {
  const name = keyspaceName();
  const replication = `{'class': 'SimpleStrategy', 'replication_factor': 1}`;
  await cql(`CREATE KEYSPACE ${name} WITH replication = ${replication} AND durable_writes = false`);
  return name;
}

/** A Cassandra that the test may `stop()` and `start()`. It takes some ten seconds to start. */
export async function startOwnCassandra() {
  const node = await startCassandra({ dataDirectory: temporaryFolder(), profile: 'test' });
  afterFile(() => node.stop('SIGKILL'));
  return node;
}
