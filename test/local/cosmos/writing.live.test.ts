import { beforeAll, describe, expect, it } from 'vitest';
import { cql, createKeyspace, keyspaceName } from '../../support/cassandra.js';
import { chargeOf, start } from './support.js';

let table: string;
let insert: string;

beforeAll(async () => {
  table = `${await createKeyspace()}.t`;
  insert = `INSERT INTO ${table} (id, v) VALUES (?, ?)`;
  await cql(`CREATE TABLE ${table} (id int PRIMARY KEY, v text)`);
});

const isStored = async (id: number) =>
  (await cql(`SELECT id FROM ${table} WHERE id = ?`, [id])).rowLength === 1;

/** Costs 5,500 RU. */
const megabyte = 'x'.repeat(1000 * 1024 - 4);

describe('throughput of the Cosmos stand-in', () => {
  it('answers 429 with a wait once the capacity is spent, and applies nothing', async () => {
    const { standIn, client } = await start();
    standIn.setThroughput(table, 10);
    expect(chargeOf(await client.execute(insert, [1, megabyte]))).toBe(5500);
    await expect(client.execute(insert, [2, 'a'])).rejects.toMatchObject({
      code: 0x1001,
      message: expect.stringMatching(/RetryAfterMs=\d{6},/),
    });
    expect(await isStored(2)).toBe(false);
    expect(standIn.counters()).toMatchObject({ requests: 2, throttled: 1, requestCharge: 5500 });
  });

  it('holds a request instead, with server-side retry', async () => {
    const { standIn, client } = await start({ serverSideRetry: true });
    standIn.setThroughput(table, 10);
    await client.execute(insert, [3, megabyte]);
    const held = client.execute(insert, [4, 'a']);
    await expect.poll(() => standIn.counters()).toMatchObject({ throttled: 1, inFlight: 1 });
    expect(await isStored(4)).toBe(false);
    standIn.setThroughput(table, 'unlimited');
    expect(chargeOf(await held)).toBe(5.5);
  });

  it('reads throughput from DDL, and leaves it when the table exists', async () => {
    const { standIn, client } = await start();
    const keyspace = keyspaceName();
    const ddl = (text: string) => client.execute(text, [], { prepare: false });
    const create = `CREATE TABLE IF NOT EXISTS ${keyspace}.t (id int PRIMARY KEY) WITH`;
    await ddl(`CREATE KEYSPACE ${keyspace} WITH cosmosdb_provisioned_throughput=2000`);
    await ddl(`${create} cosmosdb_provisioned_throughput = 500 AND default_time_to_live = 9`);
    await ddl(`${create} cosmosdb_provisioned_throughput = 900`);
    expect(standIn.settingsOf(keyspace)?.throughput).toBe(2000);
    expect(standIn.settingsOf(`${keyspace}.t`)?.throughput).toBe(500);

    await ddl(`ALTER TABLE ${keyspace}.t WITH cosmosdb_autoscale_max_throughput = 4000`);
    expect(standIn.settingsOf(`${keyspace}.t`)).toEqual({
      autoscaleMaxThroughput: 4000,
      cellLevelMetadata: false,
    });
    await ddl(`DROP KEYSPACE ${keyspace}`);
    expect(standIn.settingsOf(`${keyspace}.t`)).toBeUndefined();
  });
});

describe('faults of the Cosmos stand-in', () => {
  it.each([
    ['timeout', 10, { code: 0x1100 }, false],
    ['overloaded', 11, { code: 0x1001 }, false],
    ['unavailable', 12, { code: 0x1000 }, false],
    ['server_error', 13, { code: 0 }, false],
    ['write_failure', 14, { code: 0x1500 }, false],
    ['drop', 15, { isSocketError: true }, false],
    ['applied_then_timeout', 16, { code: 0x1100 }, true],
    ['applied_then_drop', 17, { isSocketError: true }, true],
  ] as const)('%s', async (kind, id, error, isApplied) => {
    const { standIn, client } = await start();
    standIn.injectFault({ kind, when: /^INSERT/ });
    await client.execute(`SELECT id FROM ${table} WHERE id = 0`);
    await expect(client.execute(insert, [id, 'a'])).rejects.toMatchObject(error);
    expect(await isStored(id)).toBe(isApplied);
  });

  it('makes a client prepare again', async () => {
    const { standIn, client } = await start();
    standIn.injectFault({ kind: 'unprepared' });
    await client.execute(insert, [20, 'a']);
    expect(standIn.counters()).toMatchObject({ faults: 1, requests: 2, rowsWritten: 1 });
  });
});
