import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, it } from 'vitest';
import { parseJson, stringifyJson } from '../../shared/core/json.js';
import { packageRoot } from '../../shared/core/package-info.js';
import { sharedApp } from '../support/app.js';
import { cql, createKeyspace } from '../support/cassandra.js';
import { fixture } from './support.js';

const dataset = (name: string) =>
  readFileSync(join(packageRoot, 'node_modules/vega-datasets/data', name));

let keyspace: string;
beforeAll(async () => {
  keyspace = await createKeyspace();
});

async function upsert(table: string, body: string | Buffer, query: Record<string, unknown>) {
  const headers = { 'content-type': 'application/x-www-form-urlencoded' };
  const path = `tables/${keyspace}/${table}/rows`;
  const answer = await sharedApp().request('POST', path, { body, query, headers });
  expect(answer.status, answer.text).toBe(200);
  return answer.json;
}

const firstRow = async (columns: string, rest: string) =>
  (await cql(`SELECT ${columns} FROM ${keyspace}.${rest}`)).first();

describe('public data sets load into new tables', () => {
  it('keeps the leading zeros of zip codes', async () => {
    const create = { partitionKey: ['zip_code'] };
    const answer = await upsert('zips', gzipSync(dataset('zipcodes.csv')), { create });
    expect(answer).toMatchObject({ rowsWritten: 42_049, warnings: [] });
    const row = await firstRow('city, latitude', "zips WHERE zip_code = '00501'");
    expect([row.city, String(row.latitude)]).toEqual(['Holtsville', '40.922326']);
    expect(Number((await firstRow('count(*)', 'zips')).count)).toBe(42_049);
  });

  it('numbers bird strikes, which have no key and repeat themselves', async () => {
    await upsert('strikes', dataset('birdstrikes.csv'), { create: true, rowNumber: 'id' });
    const sums = 'count(*), sum(cost_total) AS cost, count(speed_ias_in_knots) AS speeds';
    const { count, cost, speeds } = await firstRow(sums, 'strikes');
    expect([count, cost, speeds].map(Number)).toEqual([10_000, 40_545_276, 7164]);
    const row = await firstRow('flight_date, effect_amount_of_damage', 'strikes WHERE id = 1');
    expect([String(row.flight_date), row.effect_amount_of_damage]).toEqual(['1990-01-08', 'None']);
  });

  it('keeps all that is nested in the earthquakes', async () => {
    const { features } = parseJson(dataset('earthquakes.json').toString(), 'The file') as any;
    await upsert('quakes', stringifyJson(features), { create: { partitionKey: ['id'] } });
    const { rows } = await cql(`SELECT id, properties, geometry FROM ${keyspace}.quakes`);
    const stored = rows.map(({ id, properties, geometry }) => `${id} ${properties} ${geometry}`);
    const given = features.map(
      ({ id, properties, geometry }: any) =>
        `${id} ${stringifyJson(properties)} ${stringifyJson(geometry)}`,
    );
    expect(stored).toHaveLength(1707);
    expect(stored.sort()).toEqual(given.sort());
  });
});

describe.each(['cqlsh', 'dsbulk'])('an export by %s', (dialect) => {
  it('gives the table that it came from', async () => {
    const [original, loaded] = [`original_${dialect}`, `loaded_${dialect}`];
    await cql(
      `CREATE TYPE IF NOT EXISTS ${keyspace}.address (street text, "Zip" int, tags list<text>)`,
    );
    const statements = fixture('exported.cql').toString().split(';\n');
    const ofKinds = statements.filter((statement) => statement.includes(' kinds '));
    const into = (table: string, statement: string) =>
      statement.replace('kinds', `${keyspace}.${table}`);
    for (const statement of ofKinds) await cql(into(original, statement));
    await cql(into(loaded, ofKinds[0]!));

    await upsert(loaded, fixture(`${dialect}-kinds.csv`), { dialect });
    // Neither tool tells every null from an empty value, which the third row has.
    const contents = async (table: string) =>
      (await cql(`SELECT JSON * FROM ${keyspace}.${table} WHERE id IN (1, 2)`)).rows;
    expect(await contents(original)).toHaveLength(2);
    expect(await contents(loaded)).toEqual(await contents(original));
  });
});
