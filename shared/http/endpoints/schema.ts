import { z } from 'zod';
import { dropKeyspace, keyspaceOptions, putKeyspace } from '../../operations/schema/keyspaces.js';
import { tableDefinition } from '../../operations/schema/table-definition.js';
import {
  alterTable,
  alterTableOptions,
  createTable,
  createTableOptions,
  describeOptions,
  describeTable,
  dropOptions,
  dropTable,
  listTables,
} from '../../operations/schema/tables.js';
import { defineEndpoint, TABLE_PATH, tableOf } from '../endpoint.js';
import { jsonResponse } from '../json-response.js';

const KEYSPACE_PATH = 'keyspaces/{keyspace}';

const tableAnswer = z.object({ keyspace: z.string(), name: z.string(), ...tableDefinition.shape });

export const listTablesEndpoint = defineEndpoint({
  name: 'listTables',
  method: 'GET',
  path: 'tables',
  summary: 'List the keyspaces and their tables',
  options: describeOptions,
  answer: z.object({ keyspaces: z.array(z.string()), tables: z.array(tableAnswer) }),
  async handle({ request, options, context }) {
    return jsonResponse(
      await listTables(request.params.keyspace || undefined, options, context),
      context.run,
    );
  },
});

export const listKeyspaceTablesEndpoint = defineEndpoint({
  ...listTablesEndpoint,
  name: 'listKeyspaceTables',
  path: 'tables/{keyspace}',
  summary: 'List the tables of one keyspace',
});

export const describeTableEndpoint = defineEndpoint({
  name: 'describeTable',
  method: 'GET',
  path: TABLE_PATH,
  summary: "Give a table's definition",
  options: describeOptions,
  answer: tableAnswer,
  async handle({ request, options, context }) {
    return jsonResponse(await describeTable(tableOf(request), options, context), context.run);
  },
});

export const createTableEndpoint = defineEndpoint({
  name: 'createTable',
  method: 'PUT',
  path: TABLE_PATH,
  summary: 'Create a table, unless it exists',
  options: createTableOptions,
  answer: tableAnswer.extend({ created: z.boolean() }),
  async handle({ request, options, context }) {
    return jsonResponse(await createTable(tableOf(request), options, context), context.run);
  },
});

export const alterTableEndpoint = defineEndpoint({
  name: 'alterTable',
  method: 'PATCH',
  path: TABLE_PATH,
  summary: "Change a table's throughput, default TTL or columns",
  options: alterTableOptions,
  answer: tableAnswer,
  async handle({ request, options, context }) {
    return jsonResponse(await alterTable(tableOf(request), options, context), context.run);
  },
});

export const dropTableEndpoint = defineEndpoint({
  name: 'dropTable',
  method: 'DELETE',
  path: TABLE_PATH,
  summary: 'Drop a table, if it exists',
  options: dropOptions,
  answer: tableAnswer.partial().extend({ dropped: z.boolean() }),
  async handle({ request, options, context }) {
    return jsonResponse(await dropTable(tableOf(request), options, context), context.run);
  },
});

export const putKeyspaceEndpoint = defineEndpoint({
  name: 'putKeyspace',
  method: 'PUT',
  path: KEYSPACE_PATH,
  summary: 'Create or alter a keyspace, and add user types to it',
  options: keyspaceOptions,
  answer: z.object({ name: z.string(), types: keyspaceOptions.shape.types, created: z.boolean() }),
  async handle({ request, options, context }) {
    return jsonResponse(
      await putKeyspace(tableOf(request).keyspace, options, context),
      context.run,
    );
  },
});

export const dropKeyspaceEndpoint = defineEndpoint({
  name: 'dropKeyspace',
  method: 'DELETE',
  path: KEYSPACE_PATH,
  summary: 'Drop a keyspace with its tables, if it exists',
  options: dropOptions,
  answer: z.object({ name: z.string(), dropped: z.boolean() }),
  async handle({ request, options, context }) {
    return jsonResponse(
      await dropKeyspace(tableOf(request).keyspace, options, context),
      context.run,
    );
  },
});
