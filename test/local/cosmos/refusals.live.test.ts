import { beforeAll, describe, expect, it } from 'vitest';
import { cql, createKeyspace } from '../../support/cassandra.js';
import { start } from './support.js';

const CELL_LEVEL =
  'cosmosdb_cell_level_timestamp=true AND cosmosdb_cell_level_timestamp_tombstones=true AND cosmosdb_cell_level_timetolive=true';

let keyspace: string;

beforeAll(async () => {
  keyspace = await createKeyspace();
  await cql(
    `CREATE TABLE ${keyspace}.t (p int, c int, d int, s int STATIC, v text, PRIMARY KEY (p, c, d))`,
  );
});

const inKeyspace = (text: string) => text.replaceAll('ks.', `${keyspace}.`);

describe('the Cosmos stand-in', () => {
  it.each([
    ['SELECT DISTINCT p FROM ks.t', 'DISTINCT is not supported'],
    ['SELECT toJson(v) FROM ks.t', 'toJson'],
    ['SELECT v FROM ks.t WHERE token(p) > token(1)', 'compared with a number'],
    ['DELETE FROM ks.t WHERE p = 1 AND c > 1', 'Only EQ relation'],
    ['DELETE FROM ks.t WHERE p = 1 AND c = 1', 'Some clustering keys are missing: d'],
    ['DELETE FROM ks.t WHERE p = 1', 'Some clustering keys are missing: c, d'],
    ['DELETE FROM ks.t WHERE p = 1 AND c = 1 AND d = 1 IF EXISTS', 'Conditional delete'],
    ['INSERT INTO ks.t (p, c, d) VALUES (1, 1, 1) USING TTL 5 AND TIMESTAMP 5', 'USING TIMESTAMP'],
    ["UPDATE ks.t SET v = 'a' WHERE p = 1 AND c = 1 AND d = 1 IF s = 1", 'Static and Regular'],
    ['BEGIN BATCH INSERT INTO ks.t (p, s) VALUES (1, 1) APPLY BATCH', 'Logged batches'],
    ['CREATE TABLE ks.u (id int PRIMARY KEY, d duration)', 'type duration'],
    ['CREATE TYPE ks.u (d frozen<map<int, duration>>)', 'type duration'],
    ['ALTER TABLE ks.t ADD e vector<float, 3>', 'type vector'],
    ['ALTER TABLE ks.t WITH gc_grace_seconds = 10', 'must be zero'],
    ['ALTER TABLE ks.t WITH cosmosdb_provisioned_throughput = 450', 'steps of 100'],
  ])('refuses %s', async (statement, message) => {
    const { client } = await start();
    await expect(client.execute(inKeyspace(statement))).rejects.toThrow(message);
  });

  it.each([
    'DELETE FROM ks.t WHERE "p" = 1 AND "c" = 1 AND "d" = 1',
    'DELETE s FROM ks.t WHERE p = 1',
    "UPDATE ks.t USING TTL 5 SET v = 'USING TIMESTAMP 5; toJson(' WHERE p = 1 AND c = 1 AND d = 1",
    'CREATE TABLE ks.names (id int, duration int, vector int, PRIMARY KEY (id, duration))',
  ])('lets through %s', async (statement) => {
    const { client } = await start();
    await expect(
      client.execute(inKeyspace(statement), [], { prepare: false }),
    ).resolves.toBeDefined();
  });

  it('takes unlogged batches only, and no row over 2 MB', async () => {
    const { standIn, client } = await start();
    const query = inKeyspace('INSERT INTO ks.t (p, c, d, v) VALUES (9, ?, 0, ?)');
    const batch = [1, 2].map((c) => ({ query, params: [c, 'a'] }));
    await expect(client.batch(batch)).rejects.toMatchObject({ code: 0 });
    await expect(client.execute(query, [3, 'x'.repeat(2 ** 21)])).rejects.toMatchObject({
      code: 0x1500,
    });
    await client.batch(batch, { logged: false });
    expect((await cql(inKeyspace('SELECT c FROM ks.t WHERE p = 9'))).rowLength).toBe(2);
    expect(standIn.counters()).toMatchObject({ rowsWritten: 2, requestCharge: 11 });
  });

  it('keeps write times in a table that was made with the cell-level options', async () => {
    const { client } = await start();
    const create = `CREATE TABLE ks.cells (p int, c int, v int, PRIMARY KEY (p, c)) WITH ${CELL_LEVEL} AND CLUSTERING ORDER BY (c DESC)`;
    await client.execute(inKeyspace(create), [], { prepare: false });
    await client.execute(
      inKeyspace('INSERT INTO ks.cells (p, c, v) VALUES (1, 1, 1) USING TIMESTAMP 5000'),
    );
    const { rows } = await client.execute(inKeyspace('SELECT writetime(v) AS at FROM ks.cells'));
    expect(String(rows[0]!.at)).toBe('5000');
  });

  it('can refuse a consistency level for reads', async () => {
    const { client } = await start({ refusedConsistencies: ['LOCAL_QUORUM'] });
    const read = (consistency: number) =>
      client.execute(inKeyspace('SELECT v FROM ks.t'), [], { consistency });
    await expect(read(6)).rejects.toMatchObject({ code: 0x2200 });
    await expect(read(10)).resolves.toBeDefined();
  });
});
