import type { TableName } from '../../shared/cassandra/table-schema.js';
import { describeTable, listTables } from '../../shared/operations/schema/tables.js';
import { pathOf, type Question, tablePath } from './target.js';

export type TableDescription = Awaited<ReturnType<typeof describeTable>>;

export interface Catalog {
  keyspaces: string[];
  tables: TableDescription[];
}

export const catalogQuestion = (keyspace?: string, connection?: string): Question<Catalog> => ({
  method: 'GET',
  path: keyspace === undefined ? 'tables' : pathOf('tables', keyspace),
  options: { connection },
  here: (context) => listTables(keyspace, { connection }, context),
});

export const tableQuestion = (
  table: TableName,
  connection?: string,
): Question<TableDescription> => ({
  method: 'GET',
  path: tablePath(table),
  options: { connection },
  here: (context) => describeTable(table, { connection }, context),
});
