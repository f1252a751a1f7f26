import { expect } from 'vitest';
import { cql, createKeyspace } from '../support/cassandra.js';
import { send } from '../support/request.js';

/** Shows that the app at `url` reaches its database and runs DuckDB. */
export async function expectSmokeToPass(url: string, key: string): Promise<void> {
  const keyspace = await createKeyspace();
  await cql(`CREATE TABLE ${keyspace}.numbers (id int PRIMARY KEY, value int)`);
  const headers = { 'x-functions-key': key };
  const rows = [
    { id: 1, value: 20 },
    { id: 2, value: 22 },
  ];
  const query = { keyspace, sql: 'SELECT sum(value) AS total FROM numbers' };

  const upsert = await send('POST', `${url}/api/tables/${keyspace}/numbers/rows`, {
    headers,
    json: rows,
  });
  const sum = await send('POST', `${url}/api/aggregate`, { headers, json: query });

  expect(upsert.json).toMatchObject({ rowsWritten: 2 });
  expect(sum.json).toMatchObject({ rows: [{ total: 42 }] });
}
