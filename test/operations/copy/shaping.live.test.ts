import { describe, expect, test } from 'vitest';
import { cql, keyspaceName } from '../../support/cassandra.js';
import { targets } from '../../support/targets.js';
import { newName, post, rowsOf, tableExists, tableOf } from './support.js';

let made: Promise<string> | undefined;

/** Never written to, so that all tests can share it. */
const sales = () =>
  (made ??= tableOf(
    '(shop text, day int, units int, note text, PRIMARY KEY (shop, day))',
    "INSERT INTO $t (shop, day, units, note) VALUES ('north', 1, 5, 'a')",
    "INSERT INTO $t (shop, day, units, note) VALUES ('north', 2, 300, 'b')",
    "INSERT INTO $t (shop, day, units) VALUES ('south', 1, 7)",
  ));

describe.each(targets)('$name', (target) => {
  const copy = (options: object, status?: number) => post(target.app(), 'copy', options, status);

  test('a filter, a renamed key and computed columns shape a new table', async () => {
    const to = await newName();
    const select = { store: 'shop', doubled: 'units * $factor', label: 'upper(note)' };
    const request = { select, where: 'day = $day', params: { factor: 2, day: 1 }, verify: true };

    const answer = await copy({ from: await sales(), to, create: true, ...request });

    expect(await rowsOf(to)).toEqual([
      { store: 'north', day: 1, doubled: 10, label: 'A' },
      { store: 'south', day: 1, doubled: 14, label: null },
    ]);
    expect(answer).toMatchObject({ rowsRead: 2, verification: { equal: true, same: 2 } });
    expect(answer.tables[0].created.partitionKey).toEqual(['store']);
  });

  test('a key that could merge rows needs allowMerge, and then one row wins whole', async () => {
    const request = { from: await sales(), to: await newName(), create: { partitionKey: ['day'] } };

    const refusal = await copy(request, 422);
    expect(refusal).toMatchObject({ code: 'rows_would_merge', changed: 'none' });
    expect(refusal.detail).toContain('"shop"');
    expect(await tableExists(request.to)).toBe(false);

    await copy({ ...request, allowMerge: true });
    const rows = await rowsOf(request.to);
    expect(rows).toHaveLength(2);
    expect(await rowsOf(request.from)).toEqual(expect.arrayContaining(rows));
  });

  test('rows that the target cannot take are listed by their key', async () => {
    const from = await sales();
    const to = await tableOf(
      '(note text, shop text, day int, units tinyint, PRIMARY KEY (note, shop, day))',
    );

    const dryRun = await copy({ from, to, dryRun: true, maxErrors: 2 });
    expect(dryRun).toMatchObject({ rowsRead: 3, rowsWritten: 0, rowsRejected: 2, dryRun: true });
    expect(await rowsOf(to)).toEqual([]);
    const refusal = await copy({ from, to, maxErrors: 1 }, 422);
    expect(refusal).toMatchObject({ code: 'rows_rejected', rowsRejected: 2 });
    const answer = await copy({ from, to, maxErrors: 2 });

    expect(answer).toMatchObject({ rowsRead: 3, rowsWritten: 1, rowsRejected: 2 });
    expect(answer.rejected.sort((a, b) => a.code.localeCompare(b.code))).toMatchObject([
      { table: from, key: { shop: 'north', day: 2 }, column: 'units', code: 'invalid_value' },
      { table: from, key: { shop: 'south', day: 1 }, column: 'note', code: 'missing_key' },
    ]);
    expect(await rowsOf(to)).toEqual([{ note: 'a', shop: 'north', day: 1, units: 5 }]);
  });

  test('explain and dryRun make no table', async () => {
    const request = { from: await sales(), to: await newName(), create: true, verify: true };

    const explained = await copy({ ...request, where: "shop = 'north'", explain: true });
    const dryRun = await copy({ ...request, dryRun: true });

    expect(explained.scans.map(({ table, access }) => [table, access])).toEqual([
      [request.from, 'keys'],
      [request.from, 'keys'],
      [request.to, 'keys'],
    ]);
    expect(dryRun).toMatchObject({ rowsRead: 3, rowsWritten: 0, verification: null });
    expect(await tableExists(request.to)).toBe(false);
  });

  test('what can be refused is refused before the keyspace is made', async () => {
    const from = await sales();
    const keyspace = keyspaceName();
    const asList = { columns: [{ name: 'units', type: 'list<int>' }] };
    const asStatic = { columns: [{ name: 'units', type: 'int', static: true }] };
    const refusals: [object, number, string][] = [
      [{ to: from }, 400, 'invalid_option'],
      [{ to: from.toUpperCase() }, 400, 'invalid_option'],
      [{ from: from.split('.')[0] }, 400, 'invalid_option'],
      [{ create: undefined }, 404, 'unknown_keyspace'],
      [{ to: `${keyspace}.no-dashes` }, 400, 'invalid_definition'],
      [{ to: 'system.copy' }, 403, 'keyspace_forbidden'],
      [{ to: { connection: 'nowhere', table: from } }, 400, 'unknown_connection'],
      [{ select: ['unit'] }, 400, 'unknown_column'],
      [{ select: { shop: 'upper(shop)' } }, 422, 'rows_would_merge'],
      [{ where: 'units >' }, 400, 'invalid_sql'],
      [{ create: asList }, 422, 'incompatible_tables'],
      [{ create: asStatic }, 422, 'rows_would_merge'],
      [{ create: { partitionKey: ['nothing'] } }, 400, 'invalid_definition'],
      [{ preserve: ['ttls'] }, 400, 'invalid_option'],
      [{ scan: false }, 422, 'scan_refused'],
    ];

    for (const [options, status, code] of refusals) {
      const problem = await copy({ from, to: `${keyspace}.t`, create: true, ...options }, status);
      expect(problem.code, JSON.stringify(options)).toBe(code);
    }

    const query = 'SELECT * FROM system_schema.keyspaces WHERE keyspace_name = ?';
    expect((await cql(query, [keyspace])).rows).toEqual([]);
  });

  test('a column that the target lacks is not dropped silently', async () => {
    const to = await tableOf('(shop text, day int, units bigint, PRIMARY KEY (shop, day))');

    const refusal = await copy({ from: await sales(), to }, 422);
    await copy({ from: await sales(), to, select: ['units'] });

    expect(refusal.detail).toContain('"note"');
    expect((await rowsOf(to)).map(({ units }) => units)).toEqual([5, 300, 7]);
  });
});

test('a decimal partition key may not become a clustering key, where 7 and 7.0 are one', async () => {
  const from = await tableOf('(k decimal PRIMARY KEY, g int)');
  const create = { partitionKey: ['g'], clusteringKey: ['k'] };

  const refusal = await post(targets[0]!.app(), 'copy', { from, to: await newName(), create }, 422);

  expect(refusal.code).toBe('rows_would_merge');
});
