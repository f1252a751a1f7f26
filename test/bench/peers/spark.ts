import { availableParallelism } from 'node:os';
import { type Address, LOOPBACK } from '../../../local/ports.js';
import type { Table } from '../data/dataset.js';
import { buildJavaPeer } from './java.js';
import { PeerProcess } from './peer-process.js';

const openedPackages = [
  'java.io',
  'java.lang',
  'java.lang.invoke',
  'java.net',
  'java.nio',
  'java.util',
  'java.util.concurrent',
  'sun.nio.ch',
  'sun.util.calendar',
];

const settingsFor = ({ host, port }: Address, scratch: string) => ({
  master: `local[${availableParallelism()}]`,
  'app.name': 'bench',
  'ui.enabled': false,
  'driver.host': LOOPBACK,
  'driver.bindAddress': LOOPBACK,
  'local.dir': scratch,
  // The default of 200 is meant for a cluster.
  'sql.shuffle.partitions': availableParallelism(),
  'sql.catalog.cassandra': 'com.datastax.spark.connector.datasource.CassandraCatalog',
  'cassandra.connection.host': host,
  'cassandra.connection.port': port,
  // Pages as large as Ringside's; the default is 1,000.
  'cassandra.input.fetch.sizeInRows': 5000,
  // For each task; the default is 5.
  'cassandra.output.concurrent.writes': 32,
});

export const sparkName = (table: Table) => `cassandra.${table.fullName}`;

export const sparkBatching = {
  /** The connector's default. Where each row is a partition, each is a request too. */
  byPartition: [],
  /** As much as Ringside allows itself on Apache Cassandra. */
  tenByReplica: [
    'spark.cassandra.output.batch.grouping.key=replica_set',
    'spark.cassandra.output.batch.size.rows=10',
  ],
  /** What Microsoft asks of Spark's users on Cosmos DB. */
  oneRow: ['spark.cassandra.output.batch.size.rows=1'],
};

/** Does all that can be done before the process starts, and gives what starts it. */
export async function prepareSpark(cassandra: Address, scratch: string) {
  const { command, args } = await buildJavaPeer('spark', 'SparkPeer');
  const settings = Object.entries(settingsFor(cassandra, scratch));
  const flags = [
    '-Xmx2g',
    `-Djava.io.tmpdir=${scratch}`,
    ...openedPackages.map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`),
    ...settings.map(([name, value]) => `-Dspark.${name}=${value}`),
  ];
  return () =>
    PeerProcess.start({
      name: 'Spark',
      command,
      args: [...flags, ...args],
      environment: { ...process.env, SPARK_LOCAL_IP: LOOPBACK },
      cwd: scratch,
    });
}
