import type { TableName } from '../../shared/cassandra/table-schema.js';
import type { Operation } from '../../shared/operations/framework/operation.js';
import { type Call, type Members, type Route, tablePath } from './target.js';

/** The route of each operation: below a table where it has one. */
const routes: Record<string, Route> = {
  read: { method: 'POST', path: 'read' },
  aggregate: { method: 'GET', path: 'aggregate' },
  upsert: { method: 'POST', path: 'rows' },
  update: { method: 'PATCH', path: 'rows' },
  delete: { method: 'POST', path: 'delete' },
  query: { method: 'POST', path: 'aggregate' },
  copy: { method: 'POST', path: 'copy' },
  compare: { method: 'POST', path: 'compare' },
  repair: { method: 'POST', path: 'repair' },
};

export function callOf(operation: Operation, options: Members, table?: TableName): Call {
  const { method, path } = routes[operation.name]!;
  return { operation, options, table, method, path: table ? tablePath(table, path) : path };
}
