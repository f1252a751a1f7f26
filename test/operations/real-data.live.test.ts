import { readFile } from 'node:fs/promises';
import { DuckDBInstance } from '@duckdb/node-api';
import { beforeAll, describe, expect, test } from 'vitest';
import { sharedApp } from '../support/app.js';
import { afterFile } from '../support/lifetime.js';
import {
  fileKeyspace,
  range,
  succeeded,
  type TableClient,
  tableClient,
} from '../support/tables.js';

// The files are those of the vega-datasets package, which credits their makers.
const dataFile = (name: string) => `node_modules/vega-datasets/data/${name}`;

const queries = {
  'a count by group':
    'SELECT state, count(*) AS n FROM zipcodes GROUP BY state ORDER BY n DESC, state LIMIT 10',
  'leading zeros': "SELECT zip_code, city FROM zipcodes WHERE zip_code < '00610' ORDER BY zip_code",
  'distinct counts with HAVING':
    'SELECT state, count(DISTINCT county) AS n FROM zipcodes GROUP BY ALL HAVING n > 100 ORDER BY state',
  'sums and averages':
    'SELECT distance // 500 AS band, sum(delay) AS total, avg(delay) AS mean, min(delay) AS best FROM flights GROUP BY band ORDER BY band',
  percentiles:
    'SELECT median(delay) AS p50, quantile_cont(delay, 0.95) AS p95, quantile_disc(distance, 0.99) AS far FROM flights',
  'a window':
    'SELECT state, city, n FROM (SELECT state, city, count(*) AS n FROM zipcodes GROUP BY ALL) QUALIFY row_number() OVER (PARTITION BY state ORDER BY n DESC, city) = 1 ORDER BY state',
  'a running total in a CTE':
    'WITH hours AS (SELECT floor(time)::int AS hour, count(*) AS n FROM flights GROUP BY 1) SELECT hour, sum(n) OVER (ORDER BY hour) AS so_far FROM hours ORDER BY hour',
  'a join across tables':
    "SELECT z.state, count(*) AS n, max(f.delay) AS worst FROM flights f JOIN zipcodes z ON z.zip_code = lpad(f.distance::text, 5, '0') GROUP BY z.state ORDER BY z.state",
  'a subquery':
    'SELECT count(*) AS n FROM flights WHERE distance > 1000 AND delay > (SELECT avg(delay) FROM flights)',
  'filtered aggregates with a rollup':
    'SELECT distance > 1500 AS long, count(*) FILTER (delay > 15) AS late, count(*) AS n FROM flights GROUP BY ROLLUP (long) ORDER BY long',
};

describe('zip codes and 200,000 flights', () => {
  let zipcodes: TableClient;
  let flights: TableClient;
  let onFiles: (sql: string) => Promise<unknown[]>;

  beforeAll(async () => {
    const keyspace = await fileKeyspace();
    zipcodes = tableClient(sharedApp(), keyspace, 'zipcodes');
    flights = tableClient(sharedApp(), keyspace, 'flights');
    const zipAnswer = await zipcodes.load(await readFile(dataFile('zipcodes.csv')), {
      create: { partitionKey: ['zip_code'] },
    });
    const flightAnswer = await flights.load(await readFile(dataFile('flights-200k.json')), {
      create: true,
      rowNumber: 'id',
    });
    expect([succeeded(zipAnswer).rowsWritten, succeeded(flightAnswer).rowsWritten]).toEqual([
      42_049, 200_000,
    ]);

    const instance = await DuckDBInstance.create(':memory:', {
      autoinstall_known_extensions: 'false',
    });
    const duckdb = await instance.connect();
    afterFile(() => instance.closeSync());
    await duckdb.run(
      `CREATE TABLE zipcodes AS FROM read_csv('${dataFile('zipcodes.csv')}', types = {zip_code: 'text'})`,
    );
    await duckdb.run(
      `CREATE TABLE flights AS SELECT row_number() OVER () AS id, * FROM read_json('${dataFile('flights-200k.json')}')`,
    );
    onFiles = async (sql) => {
      const rows = (await duckdb.runAndReadAll(sql)).getRowObjectsJS();
      return JSON.parse(
        JSON.stringify(rows, (_key, value) => (typeof value === 'bigint' ? Number(value) : value)),
      );
    };
  });

  test.each(Object.entries(queries))(
    '%s gives what DuckDB gives on the files',
    async (_name, sql) => {
      const expected = await onFiles(sql);
      expect(expected.length).toBeGreaterThan(0);
      expect(succeeded(await flights.sql(sql, { keyspace: flights.keyspace })).rows).toEqual(
        expected,
      );
    },
  );

  test('a copy, less the rows deleted by condition and by 50,000 ids, counts as the files do', async () => {
    const copy = tableClient(sharedApp(), flights.keyspace, 'flights_copy');
    const count = async (table: TableClient) => succeeded(await table.aggregate()).rows;
    const countOnFiles = (where: string) =>
      onFiles(`SELECT count(*) AS count FROM flights WHERE ${where}`);

    succeeded(
      await sharedApp().request('POST', 'copy', {
        json: { from: flights.fullName, to: copy.fullName, create: true },
      }),
    );
    expect(await count(copy)).toEqual([{ count: 200_000 }]);

    succeeded(await copy.delete({ where: 'delay > $minutes', params: { minutes: 60 } }));
    expect(await count(copy)).toEqual(await countOnFiles('delay <= 60'));

    const { rowsDeleted } = succeeded(
      await copy.delete({ keys: range(50_000).map((index) => ({ id: index * 2 + 1 })) }),
    );
    expect([{ count: rowsDeleted }]).toEqual(
      await countOnFiles('delay <= 60 AND id % 2 = 1 AND id < 100000'),
    );
    expect(await count(copy)).toEqual(
      await countOnFiles('delay <= 60 AND NOT (id % 2 = 1 AND id < 100000)'),
    );
    expect(await count(flights)).toEqual([{ count: 200_000 }]);
  }, 300_000);
});
