import { randomBytes } from 'node:crypto';
import { Client } from 'cassandra-driver';
import type { Address } from '../../../local/ports.js';
import { mapInLanes } from '../../../shared/core/concurrency.js';

/** The second client reads partition 0, which a write fills first. */
export const ROWS_PER_PARTITION = 200;

export const rowAt = (index: number) => ({
  p: Math.floor(index / ROWS_PER_PARTITION),
  c: index % ROWS_PER_PARTITION,
  v: index,
});

/** A keyspace of the benchmark's own, reached on Cassandra directly. */
export class Tables {
  private readonly keyspace = `pacing_${randomBytes(4).toString('hex')}`;
  private readonly client: Client;

  constructor({ host, port }: Address) {
    this.client = new Client({
      contactPoints: [`${host}:${port}`],
      localDataCenter: 'datacenter1',
      socketOptions: { connectTimeout: 60_000, readTimeout: 120_000 },
      isMetadataSyncEnabled: false,
    });
  }

  /** Fills it with the first `rows` of `rowAt`, and gives its full name. */
  async create(name: string, rows: number): Promise<string> {
    const { client, keyspace } = this;
    const table = `${keyspace}.${name}`;
    await client.execute(
      `CREATE KEYSPACE IF NOT EXISTS ${keyspace} WITH durable_writes = false AND replication = {'class': 'SimpleStrategy', 'replication_factor': 1}`,
    );
    await client.execute(`CREATE TABLE ${table} (p int, c int, v int, PRIMARY KEY (p, c))`);
    const query = `INSERT INTO ${table} (p, c, v) VALUES (?, ?, ?)`;
    const starts = Array.from(
      { length: Math.ceil(rows / ROWS_PER_PARTITION) },
      (_, p) => p * ROWS_PER_PARTITION,
    );
    await mapInLanes(starts, 8, (start) => {
      const length = Math.min(ROWS_PER_PARTITION, rows - start);
      const batch = Array.from({ length }, (_, at) => ({
        query,
        params: Object.values(rowAt(start + at)),
      }));
      return client.batch(batch, { prepare: true, logged: false });
    });
    return table;
  }

  async countAndSum(table: string): Promise<{ count: number; sum: number }> {
    const { rows } = await this.client.execute(
      `SELECT count(*) AS n, sum(cast(v AS bigint)) AS total FROM ${table}`,
    );
    return { count: Number(String(rows[0]!.n)), sum: Number(String(rows[0]!.total)) };
  }

  async drop(): Promise<void> {
    try {
      await this.client.execute(`DROP KEYSPACE IF EXISTS ${this.keyspace}`);
    } finally {
      await this.client.shutdown();
    }
  }
}
