import { RingsideError } from '../../api/errors.js';
import { findByName, requireColumn, type TableSchema } from '../../cassandra/table-schema.js';
import { suggest } from '../../core/suggest.js';
import { openSql } from '../../sql/open-sql.js';
import { quoteIdentifier } from '../../sql/text/quoting.js';
import { findTable } from '../../stages/rows/scan-planning.js';
import { planSelection } from '../../stages/rows/selection.js';
import { usageOf } from '../../stages/rows/table-options.js';
import type { Operation } from '../framework/operation.js';
import type { DataRequest } from '../handler.js';
import { planQuery } from '../query/query.js';
import { parseOrderTerm } from '../read/order-by.js';

const FUNCTIONS = ['count', 'sum', 'avg', 'min', 'max'] as const;

interface Output {
  name: string;
  sql: string;
}

function measuresOf(table: TableSchema, request: DataRequest<'aggregate'>): Output[] {
  const rowCount = { name: 'count', sql: 'count(*)' };
  const measures = FUNCTIONS.flatMap((aggregate) =>
    (request[aggregate] ?? []).map((given) => {
      if (aggregate === 'count' && given === '*') return rowCount;
      const { name } = requireColumn(table, given);
      return { name: `${aggregate}_${name}`, sql: `${aggregate}(${quoteIdentifier(name)})` };
    }),
  );
  return measures.length > 0 ? measures : [rowCount];
}

function orderOf(term: string, outputs: Output[]): string {
  const { name, descending } = parseOrderTerm(term, outputs);
  const output = findByName(outputs, name);
  if (output) return `${outputs.indexOf(output) + 1} ${descending ? 'DESC' : 'ASC'}`;
  const help = suggest(
    name,
    outputs.map((other) => other.name),
  );
  throw new RingsideError(
    'unknown_column',
    `The answer has no column "${name}" to order by. ${help}`,
    { column: name },
  );
}

function aggregateSql(table: TableSchema, request: DataRequest<'aggregate'>): string {
  const groups = (request.groupBy ?? []).map((given): Output => {
    const { name } = requireColumn(table, given);
    return { name, sql: quoteIdentifier(name) };
  });
  const outputs = [...groups, ...measuresOf(table, request)];
  const groupNumbers = groups.map((_, index) => String(index + 1));
  const order = [...(request.orderBy ?? []).map((term) => orderOf(term, outputs)), ...groupNumbers];

  const clauses = [
    `SELECT ${outputs.map(({ name, sql }) => `${sql} AS ${quoteIdentifier(name)}`).join(', ')}`,
    `FROM ${quoteIdentifier(table.keyspace)}.${quoteIdentifier(table.name)}`,
  ];
  if (request.where !== undefined) clauses.push(`WHERE (${request.where}\n)`);
  if (groups.length > 0) clauses.push(`GROUP BY ${groupNumbers.join(', ')}`);
  if (order.length > 0) clauses.push(`ORDER BY ${order.join(', ')}`);
  if (request.limit !== undefined) clauses.push(`LIMIT ${request.limit}`);
  return clauses.join('\n');
}

/** The aggregates that fit in a URL: the same work as `query`, on SQL written here. */
export const aggregate: Operation<DataRequest<'aggregate'>> = {
  name: 'aggregate',

  async plan(request, context) {
    const database = await context.database(usageOf(request));
    const table = await findTable(request.table, database, context);
    // It must be one expression before it stands inside our statement.
    const { where } = request;
    if (where !== undefined) await (await openSql(context.run)).checkRowExpression(where);
    try {
      return await planQuery({ ...request, sql: aggregateSql(table, request) }, context);
    } catch (error) {
      // A fault in `where` is told in its own terms, and at its own position.
      await planSelection(request, { table, selectors: [] }, database, context);
      throw error;
    }
  },
};
