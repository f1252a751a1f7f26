import { BlobServiceClient } from '@azure/storage-blob';
import { expect, it } from 'vitest';
import { cql, createKeyspace } from '../support/cassandra.js';
import { newStorageConnection } from '../support/storage.js';

it('gives a test a keyspace on real Cassandra', async () => {
  const keyspace = await createKeyspace();
  await cql(`CREATE TABLE ${keyspace}.notes (id int PRIMARY KEY, note text)`);
  await cql(`INSERT INTO ${keyspace}.notes (id, note) VALUES (?, ?)`, [1, 'kept']);

  const { rows } = await cql(`SELECT note FROM ${keyspace}.notes WHERE id = ?`, [1]);

  expect(rows.map((row) => row.note)).toEqual(['kept']);
});

it('gives storage accounts that share nothing', async () => {
  const container = () =>
    BlobServiceClient.fromConnectionString(newStorageConnection()).getContainerClient('box');
  const [first, second] = [container(), container()];

  await first.create();

  expect([await first.exists(), await second.exists()]).toEqual([true, false]);
});
