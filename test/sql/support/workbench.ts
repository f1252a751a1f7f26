import { Readable } from 'node:stream';
import { afterAll } from 'vitest';
import { RingsideError } from '../../../shared/api/errors.js';
import { fullName } from '../../../shared/cassandra/table-schema.js';
import { Run } from '../../../shared/run/run.js';
import { openEngineClient } from '../../../shared/sql/child/engine-client.js';
import type { QueryPlan, QueryRequest, RowsRequest } from '../../../shared/sql/contract.js';
import { savePart } from '../../../shared/sql/loading/part-files.js';
import { PartWriter } from '../../../shared/sql/loading/part-writer.js';
import { partsRelation } from '../../../shared/sql/loading/relation.js';
import { openSql } from '../../../shared/sql/open-sql.js';
import { queryRows } from '../../../shared/sql/results/query-rows.js';
import { SharedFold } from '../../../shared/sql/execution/shared-fold.js';
import { cellToText } from '../../../shared/values/decode.js';
import { RowPage, type RowSet } from '../../../shared/values/row-page.js';
import { openEngine } from '../engine/support.js';
import { readRows, type TestTable } from './tables.js';

type PlanChoices = Partial<QueryRequest & Pick<RowsRequest, 'pushdown'>>;

export const NOW = Date.parse('2024-03-10T12:34:56.789Z');

/** Each cell in its text form. */
export async function collect({ columns, pages }: RowSet) {
  const rows: (string | null)[][] = [];
  for await (const page of pages) {
    for (let row = 0; row < page.rowCount; row++) {
      rows.push(page.row(row).map((cell, at) => cell && cellToText(columns[at]!.type, cell)));
    }
  }
  return { names: columns.map(({ name }) => name), types: columns.map(({ type }) => type), rows };
}

export const sorted = (rows: unknown[][]) => rows.map((row) => JSON.stringify(row)).sort();

/** A decimal has the largest scale of the rows that were read, so its trailing zeros may differ. */
export function comparable({ rows, types }: Awaited<ReturnType<typeof collect>>) {
  const trim = (text: string | null, at: number) =>
    types[at]!.kind === 'decimal' && text?.includes('.') ? text.replace(/\.?0*$/, '') : text;
  return rows.map((cells) => cells.map(trim));
}

/** Numbers to ten digits. */
export function roughly({ rows, types }: Awaited<ReturnType<typeof collect>>) {
  const isNumber = (at: number) => /^(decimal|double)$/.test(types[at]!.kind);
  const round = (text: string | null, at: number) =>
    text && isNumber(at) ? Number(text).toPrecision(10) : text;
  return sorted(rows.map((cells) => cells.map(round)));
}

export const isFolding = ({ description }: QueryPlan) => description.includes('Fold each batch');

const asStored = <Plan>(plan: Plan): Plan => JSON.parse(JSON.stringify(plan));

/** Runs SQL on tables in memory. Plans pass as JSON to a second engine, as they do in a job. */
export function workbench(...tables: TestTable[]) {
  const [planning, working, plain] = [new Run(), new Run(), new Run()];
  afterAll(() => Promise.all([planning, working, plain].map((run) => run.close())));

  function find(name: string) {
    const found = tables.find(({ schema }) => schema.name === name);
    if (!found) throw new RingsideError('unknown_table', `There is no table ${name}.`);
    return found;
  }

  const defaults = { params: {}, now: NOW, pushdown: 'all' } as const;

  async function plan(sql: string, { pushdown = 'all', ...options }: PlanChoices = {}) {
    const request: QueryRequest = {
      ...defaults,
      sql,
      keyspace: 'ks',
      views: {},
      async findSource(name) {
        if (name.kind !== 'table' || name.connection !== undefined) {
          throw new RingsideError('forbidden_sql', 'The workbench has only its own tables.');
        }
        const table = await Promise.resolve(find(name.name).schema);
        return { id: fullName(table), table, pushdown };
      },
      ...options,
    };
    return asStored(await (await openSql(planning)).planQuery(request));
  }

  async function reduce(planned: QueryPlan, batchRows: number) {
    const sql = await openSql(working);
    const reducing = planned.scans.map(async ({ table, selectors, access }, index) => {
      const all = RowPage.of(readRows(find(table.name), selectors, access), selectors.length);
      const batches = [];
      for (let start = 0; start < all.rowCount; start += batchRows) {
        batches.push(all.slice(start, start + batchRows));
      }
      const parts = await Promise.all(
        batches.map((batch) => sql.reducePages(planned, index, { pages: [batch] })),
      );
      return parts.filter((part) => part !== null);
    });
    return Promise.all(reducing);
  }

  async function query(sql: string, options: PlanChoices & { batchRows?: number } = {}) {
    const planned = await plan(sql, options);
    const parts = await reduce(planned, options.batchRows ?? 1000);
    const streams = parts.map((list) => Readable.from(list));
    const answer = await (await openSql(working)).finishQuery(planned, streams);
    return { ...(await collect(answer)), plan: planned, parts };
  }

  /** As one process runs a plan that folds aggregates, with batches so small that it makes partials. */
  async function foldTogether(planned: any, pageRows: number) {
    const [{ table, selectors, access }] = planned.scans;
    const all = RowPage.of(readRows(find(table.name), selectors, access), selectors.length);
    const fold = new SharedFold(await openEngineClient(working), planned, {
      files: 3,
      bytesOfFile: 1,
    });
    const starts = Array.from(
      { length: Math.ceil(all.rowCount / pageRows) },
      (_, page) => page * pageRows,
    );
    await Promise.all(starts.map((start) => fold.add(all.slice(start, start + pageRows))));
    return collect(await fold.finish());
  }

  /** The plan's whole query on whole tables, as on a snapshot. */
  async function inOnePass(planned: QueryPlan) {
    const kept = planned.scans.map(({ table }) => ({
      pages: () => Readable.from([RowPage.of(find(table.name).rows, table.columns.length)]),
      scratch: working.scratch,
      loadings: new Map(),
      size: 0,
    }));
    return collect(await (await openSql(working)).queryKept(planned, kept));
  }

  const loaded = new Set<TestTable>();

  /** What DuckDB answers to the text as it stands, on whole tables, with no planner. */
  async function reference(sql: string) {
    const engine = await openEngine(plain);
    for (const other of tables.filter(({ schema }) => sql.includes(schema.name))) {
      if (loaded.has(other)) continue;
      const { name, columns } = other.schema;
      const writer = new PartWriter(columns.map((column, index) => ({ ...column, index })));
      writer.add(RowPage.of(other.rows, columns.length));
      const names = columns.map((column) => column.name);
      const relation = partsRelation([savePart(engine, writer.finish())], names);
      await engine.execute(`CREATE TABLE ${name} AS ${relation}`);
      loaded.add(other);
    }
    return collect(await queryRows(engine, sql));
  }

  async function planRows(name: string, options: Partial<RowsRequest>) {
    const request = { ...defaults, table: find(name).schema, computed: [], ...options };
    return asStored(await (await openSql(planning)).planRows(request));
  }

  /** Matches a page of the whole table, which has every column before the plan's own. */
  async function match(name: string, options: Partial<RowsRequest>) {
    const planned = await planRows(name, options);
    const whole = planned.table.columns.map(({ name }) => ({ column: name, of: 'value' as const }));
    const layout = [...whole, ...planned.selectors.filter(({ of }) => of !== 'value')];
    const rows = readRows(find(name), layout, { kind: 'ranges', restrictions: [] });
    const sql = await openSql(working);
    const matched = await sql.matchRows(planned, RowPage.of(rows, layout.length), layout);
    const { columns, page } = matched.computed;
    return {
      plan: planned,
      rows: matched.rows,
      computed: await collect({ columns, pages: [page] }),
    };
  }

  return {
    plan,
    query,
    foldTogether,
    inOnePass,
    reference,
    planRows,
    match,
    engine: () => openEngine(plain),
  };
}
