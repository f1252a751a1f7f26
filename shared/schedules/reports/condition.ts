import type { TableName } from '../../cassandra/table-schema.js';
import { RingsideError } from '../../api/errors.js';
import type { Run } from '../../run/run.js';
import { openSql } from '../../sql/open-sql.js';
import { keylessTable } from '../../sql/sources.js';
import { parametersOf, type ScopedRequest } from '../../stages/rows/sql-scope.js';
import { type RowPage, RowPageBuilder, type RowSet } from '../../values/row-page.js';
import { invalidMember } from '../definitions/invalid-member.js';

const RESULT: TableName = { keyspace: 'report', name: 'result' };

function project(page: RowPage, indexes: number[]): RowPage {
  const builder = new RowPageBuilder(indexes.length);
  for (let row = 0; row < page.rowCount; row++) {
    builder.addRow(indexes.map((column) => page.cell(row, column)));
  }
  return builder.finish();
}

async function select(text: string, rows: RowSet, query: ScopedRequest, run: Run): Promise<RowSet> {
  const sql = await openSql(run);
  const plan = await sql.planQuery({
    sql: text,
    keyspace: RESULT.keyspace,
    views: { [RESULT.name]: { kind: 'input', name: RESULT.name } },
    ...parametersOf({ ...query, optionalParams: Object.keys(query.params ?? {}) }),
    now: run.startedAt,
    findSource({ kind }) {
      const table = keylessTable(RESULT.name, rows.columns);
      if (kind === 'input') return Promise.resolve({ id: RESULT.name, table, pushdown: 'none' });
      const message = `It can read only the report's own rows, as the table "${RESULT.name}".`;
      return Promise.reject(new RingsideError('forbidden_sql', message));
    },
  });
  const indexes = (plan.scans[0]?.selectors ?? []).map(({ column }) =>
    rows.columns.findIndex(({ name }) => name === column),
  );

  async function* projected(): AsyncIterable<RowPage> {
    for await (const page of rows.pages) yield project(page, indexes);
  }
  async function* parts(): AsyncIterable<Buffer> {
    const part = await sql.reducePages(plan, 0, { pages: projected() });
    if (part) yield part;
  }
  return sql.finishQuery(plan, [parts()]);
}

/** The rows of which a condition that does not aggregate is true. */
export function rowsMeeting(condition: string, rows: RowSet, query: ScopedRequest, run: Run) {
  const holds = '"ringside holds"';
  const judged = `SELECT *, (${condition}\n) AS ${holds} FROM ${RESULT.name}`;
  return select(`SELECT * EXCLUDE (${holds}) FROM (${judged}) WHERE ${holds}`, rows, query, run);
}

/**
 * How often the condition is true and not: it is asked of each row or, where it aggregates, once of
 * the rows together. It has the query's parameters.
 */
export async function tryCondition(
  condition: string,
  rows: RowSet,
  query: ScopedRequest,
  run: Run,
): Promise<{ met: number; unmet: number }> {
  try {
    const text = `SELECT (${condition}\n) AS holds FROM ${RESULT.name}`;
    const { columns, pages } = await select(text, rows, query, run);
    if (columns.length !== 1 || columns[0]!.type.kind !== 'boolean') {
      throw invalidMember('webhook', 'It must be true or false, such as "total > 100".');
    }
    const counts = { met: 0, unmet: 0 };
    for await (const page of pages) {
      for (let row = 0; row < page.rowCount; row++) {
        counts[page.cell(row, 0)?.[0] ? 'met' : 'unmet']++;
      }
    }
    return counts;
  } catch (error) {
    if (!(error instanceof RingsideError) || error.status >= 499) throw error;
    // A position would be taken for one in the report's SQL.
    throw new RingsideError(error.code, `In \`webhook.when\`: ${error.message}`, {
      option: 'webhook',
    });
  }
}
