import { describe, expect, test } from 'vitest';
import {
  expectProblem,
  fileKeyspace,
  newTable,
  succeeded,
  tableClient,
} from '../../support/tables.js';
import { targets } from '../../support/targets.js';

describe.each(targets)('$name', (target) => {
  const request = (method, path, json?) => target.app().request(method, path, { json });

  test('creates a table with statics, descending order and a user type, and describes it alike', async () => {
    const keyspace = await fileKeyspace();
    succeeded(
      await request('PUT', `keyspaces/${keyspace}`, {
        types: [{ name: 'point', fields: [{ name: 'x', type: 'int' }] }],
      }),
    );
    const table = tableClient(target.app(), keyspace, `made_${target.isCosmos}`);
    const definition = {
      columns: [
        { name: 'a', type: 'text' },
        { name: 'Odd "name"', type: 'int' },
        { name: 'at', type: 'timestamp' },
        { name: 'points', type: 'list<frozen<point>>' },
        { name: 's', type: 'text', static: true },
      ],
      partitionKey: ['a', 'Odd "name"'],
      clusteringKey: [{ name: 'at', order: 'desc' }],
      defaultTtl: 0,
    };
    const made = succeeded(await request('PUT', table.path, definition));
    expect(made).toMatchObject({ ...definition, created: true });
    expect(made.warnings.map(({ code }) => code)).toEqual(
      target.isCosmos ? ['default_throughput'] : [],
    );
    expect(succeeded(await request('PUT', table.path, definition))).toMatchObject({
      created: false,
    });
    expect(succeeded(await request('GET', `tables/${keyspace}`)).tables).toContainEqual({
      keyspace,
      name: table.table,
      ...definition,
    });
    expectProblem(
      await request('PUT', table.path, { ...definition, partitionKey: ['a'] }),
      409,
      'already_exists',
    );
  });

  test('adds and drops columns, but changes no type or key', async () => {
    const table = await newTable(
      target.app(),
      '(id int PRIMARY KEY, a int)',
      'INSERT INTO $table (id, a) VALUES (1, 2)',
    );
    succeeded(
      await request('PATCH', table.path, {
        columns: [
          { name: 'a', type: 'int' },
          { name: 'b', type: 'text' },
        ],
      }),
    );
    expectProblem(
      await request('PATCH', table.path, { columns: [{ name: 'a', type: 'text' }] }),
      400,
      'invalid_definition',
      'cannot change',
    );
    expectProblem(
      await request('PATCH', table.path, { partitionKey: ['a'] }),
      400,
      'invalid_definition',
      'cannot change',
    );
    expectProblem(
      await request('PATCH', table.path, { dropColumns: ['a'] }),
      400,
      'confirmation_required',
      table.fullName,
    );
    expect(await table.rows()).toEqual([{ id: 1, a: 2, b: null }]);
    succeeded(await request('PATCH', table.path, { dropColumns: ['a'], confirm: table.fullName }));
    expect(await table.rows()).toEqual([{ id: 1, b: null }]);
  });

  test('drops nothing without its full name', async () => {
    const table = await newTable(target.app(), '(id int PRIMARY KEY)');
    expectProblem(
      await request('DELETE', `${table.path}?confirm=${table.table}`),
      400,
      'confirmation_required',
    );
    expectProblem(
      await request('DELETE', `keyspaces/${table.keyspace}`),
      400,
      'confirmation_required',
    );
    expect(await table.stored()).toEqual([]);
  });

  test.each([
    [{ columns: [{ name: 'id', type: 'strnig' }] }, 'strnig'],
    [{ columns: [{ name: 'id', type: 'int); DROP TABLE x; --' }] }, 'id'],
    [{ columns: [{ name: 'id', type: 'list<int>' }] }, 'cannot be in the key'],
    [{ partitionKey: ['idd'] }, 'Did you mean "id"'],
    [{ clusteringKey: ['id'] }, 'twice'],
    [{ throughput: 123 }, 'throughput'],
    [{ throughput: 400, autoscaleMaxThroughput: 1000 }, 'not both'],
  ])('refuses the definition %j', async (change, cause) => {
    const definition = { columns: [{ name: 'id', type: 'int' }], partitionKey: ['id'], ...change };
    const { status, json } = await request(
      'PUT',
      `tables/${await fileKeyspace()}/refused`,
      definition,
    );
    expect({ status, detail: json.detail }).toEqual({
      status: 400,
      detail: expect.stringContaining(cause),
    });
  });

  test('refuses a replication without a class', async () => {
    expectProblem(
      await request('PUT', 'keyspaces/refused', { replication: {} }),
      400,
      'invalid_option',
      'class',
    );
  });

  test('system keyspaces are neither listed nor reachable', async () => {
    const { keyspaces } = succeeded(await request('GET', 'tables'));
    expect(keyspaces.filter((name) => name.startsWith('system'))).toEqual([]);
    expectProblem(await request('GET', 'tables/system/local/rows'), 403, 'keyspace_forbidden');
    expectProblem(
      await request('DELETE', 'keyspaces/system_traces?confirm=system_traces'),
      403,
      'keyspace_forbidden',
    );
  });
});
