import { join } from 'node:path';
import { expect, it } from 'vitest';
import { startCosmosMode } from '../../../local/dev/cosmos-mode.js';
import { readState, writeState } from '../../../local/dev/data-folder.js';
import { cassandraAddress, cql, createKeyspace } from '../../support/cassandra.js';
import { temporaryFolder } from '../../support/lifetime.js';

it('gives keyspaces and tables their saved RU/s again, and forgets dropped ones', async () => {
  const keyspace = await createKeyspace();
  await cql(`CREATE TABLE ${keyspace}."Manual" (id int PRIMARY KEY)`);
  await cql(`CREATE TABLE ${keyspace}.scaling (id int PRIMARY KEY)`);
  const saved = {
    [keyspace]: { throughput: 900 },
    [`${keyspace}.Manual`]: { throughput: 700, cellLevelMetadata: true },
    [`${keyspace}.scaling`]: { autoscaleMaxThroughput: 5000 },
  };
  const file = join(temporaryFolder(), 'throughput.json');
  await writeState(file, Object.entries({ ...saved, [`${keyspace}.gone`]: { throughput: 500 } }));

  const { standIn, stop } = await startCosmosMode(cassandraAddress(), 0, file);
  const restored = Object.keys(saved).map((name) => [name, standIn.settingsOf(name)]);
  await stop();

  expect(Object.fromEntries(restored)).toMatchObject(saved);
  const savedAgain = Object.fromEntries((await readState<[string, object][]>(file))!);
  expect(savedAgain).toMatchObject(saved);
  expect(Object.keys(savedAgain)).not.toContain(`${keyspace}.gone`);
});
