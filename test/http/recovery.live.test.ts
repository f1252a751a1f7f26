import { expect, test } from 'vitest';
import { startApp } from '../support/app.js';
import { startOwnCassandra } from '../support/cassandra.js';
import { expectProblem, succeeded, tableClient } from '../support/tables.js';

test('with Cassandra stopped the answer is a 503, and the app recovers by itself', async () => {
  const node = await startOwnCassandra();
  const settings = { CASSANDRA_CONNECTION: node.connectionString };
  const warm = await startApp(settings);
  const table = tableClient(warm, 'shop', 'orders');
  succeeded(await warm.request('PUT', 'keyspaces/shop'));
  succeeded(await table.upsert({ id: 1 }, { create: { partitionKey: ['id'] } }));

  await node.stop();
  const cold = await startApp(settings);
  for (const app of [warm, cold]) {
    expectProblem(await tableClient(app, 'shop', 'orders').read(), 503, 'database_unavailable');
    expect(await app.request('GET', 'health')).toMatchObject({
      status: 503,
      json: { database: 'down' },
    });
  }
  expect(expectProblem(await table.upsert({ id: 2 }), 503, 'database_unavailable').changed).toBe(
    'none',
  );

  await node.start();
  for (const app of [warm, cold]) {
    await expect
      .poll(async () => (await tableClient(app, 'shop', 'orders').read()).json.rows)
      .toEqual([{ id: 1 }]);
    await expect
      .poll(() => app.request('GET', 'health'))
      .toMatchObject({
        status: 200,
        json: { database: 'up', vault: 'not_configured' },
      });
  }
}, 300_000);
