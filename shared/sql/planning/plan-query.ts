import type { Selector } from '../../cassandra/scan-spec.js';
import {
  clusteringKey,
  hasStatics,
  primaryKey,
  type TableSchema,
} from '../../cassandra/table-schema.js';
import {
  PLAN_VERSION,
  type QueryPlan,
  type QueryRequest,
  type QueryScan,
  type RowChoice,
} from '../contract.js';
import type { Engine } from '../engine/engine.js';
import {
  filteredRows,
  givesFilteredRows,
  rowsWanted,
  topRows,
  type ChoosingQuery,
} from '../folding/kept-rows.js';
import { rowsOfScan } from '../folding/folded-rows.js';
import { planReading } from '../slicing/plan-reading.js';
import { planSlicing } from '../slicing/plan-slicing.js';
import { planFold } from '../folding/plan-fold.js';
import { BatchShape } from '../loading/batch-shape.js';
import { Parameters } from '../parameters/parameters.js';
import { pushSamples } from '../pushdown/push-samples.js';
import { usesOfKeyless } from '../resolve/column-uses.js';
import { Findings, type QueryContext } from '../resolve/context.js';
import { resolveQuery } from '../resolve/queries.js';
import { hideCellMetadata } from '../resolve/stars.js';
import { cqlTypeOf } from '../results/result-types.js';
import { distinctSelectors } from '../scan-columns.js';
import { innerScope, needAll, withoutMark } from '../scope/scope.js';
import { isKeyless } from '../sources.js';
import { isVolatile } from '../syntax/functions.js';
import { parseQuery } from '../syntax/parse.js';
import { print } from '../syntax/print.js';
import { isSelect, ordersOf, type Query, type Select } from '../syntax/tree.js';
import { allExpressionsIn, branchesOf } from '../syntax/walk.js';
import { WrittenQuery } from '../writing/written-query.js';
import { bindQuery } from './bind-query.js';
import { rememberItemTexts } from './result-names.js';
import { describePlan } from './describe-plan.js';
import { emptyScans, settleValues } from './settle-values.js';

const smallKinds = ['boolean', 'tinyint', 'smallint', 'int', 'date', 'bigint', 'timestamp', 'time'];

/** CQL must select something, and refuses a slice of a partition that selects only statics. */
function selectorsFor(table: TableSchema, loaded: Selector[]): Selector[] {
  const candidates = hasStatics(table) ? clusteringKey(table) : primaryKey(table);
  const isEnough = hasStatics(table)
    ? loaded.some(({ column }) => candidates.some(({ name }) => name === column))
    : loaded.length > 0;
  if (isEnough || isKeyless(table)) return loaded;
  const cheapest = candidates.find(({ type }) => smallKinds.includes(type.kind)) ?? candidates[0]!;
  return [...loaded, { column: cheapest.name, of: 'value' }];
}

function loadedFrom(table: TableSchema, findings: Findings): Selector[] {
  const uses = findings.uses.filter((use) => use.table === table);
  const place = ({ column }: Selector) => table.columns.findIndex(({ name }) => name === column);
  const selectors = distinctSelectors(uses.flatMap((use) => use.selectors));
  return selectors.sort((a, b) => place(a) - place(b));
}

/** The query, if it is one SELECT straight on one table. */
function simpleSelect(query: Query, findings: Findings): Select | undefined {
  if (!isSelect(query) || findings.uses.length !== 1 || findings.cteCount > 0) return undefined;
  const { from_table: table } = query;
  const isSimple = table.type === 'RAW' && !table.sample && !query.sample && !query.qualify;
  return isSimple && !findings.sources[0]!.isEmpty ? query : undefined;
}

async function resolve(engine: Engine, request: QueryRequest) {
  const { query, source } = await parseQuery(engine, request.sql);
  const nameResults = rememberItemTexts(engine, query, source);
  const context: QueryContext = {
    source,
    now: request.now,
    parameters: new Parameters(request.params, request.timeZone),
    findings: new Findings(),
    request,
    resolveQuery: (inner, scope) => resolveQuery(inner, scope, context),
  };
  const written = request.writes && new WrittenQuery(query, request.writes, context);
  needAll([await resolveQuery(query, innerScope(undefined), context)]);
  context.parameters.refuseUnused(request.optionalParams);
  await nameResults();
  written?.followColumns();
  const uses = usesOfKeyless(context.findings);
  if (uses.length > 0) await request.checkUses?.(Object.fromEntries(uses));
  hideCellMetadata(context.findings);
  return { query, context, written };
}

async function printed(engine: Engine, { query, ...rest }: ChoosingQuery): Promise<RowChoice> {
  return { sql: (await print(engine, [query]))[0]!, ...rest };
}

export async function planQuery(engine: Engine, request: QueryRequest): Promise<QueryPlan> {
  const { query, context, written } = await resolve(engine, request);
  const { findings, parameters } = context;
  const samples = pushSamples(findings);
  const shapes = findings.sources.map(
    ({ table }) => new BatchShape(table, loadedFrom(table, findings)),
  );
  const { columns, pushdowns } = await bindQuery(engine, query, shapes, context);
  const results = columns.map(({ name, type }) => ({
    name: withoutMark(name),
    type: cqlTypeOf(type),
  }));
  written?.refuseOverflows(results);
  const { sql, hasAverages } = await settleValues(engine, query, findings, shapes);
  const simple = simpleSelect(query, findings);
  const noRows = emptyScans(shapes);
  const batchRows = simple && rowsOfScan(simple);
  const fold = batchRows && (await planFold(engine, simple, batchRows, noRows))?.fold;
  const top = simple && topRows(simple);
  const takesAnyRows = simple && !simple.where_clause && ordersOf(simple).length === 0;
  const scans: QueryScan[] = [];
  for (const [index, { table, selectors: loaded }] of shapes.entries()) {
    const rows = fold ? undefined : (top ?? filteredRows(table, findings));
    const { id, folderColumns } = findings.sources[index]!;
    const folders = folderColumns && filteredRows(table, findings, folderColumns);
    scans.push({
      source: id,
      table,
      selectors: selectorsFor(table, written?.selectorsOf(table, loaded) ?? loaded),
      loaded,
      ...pushdowns[index]!,
      ...(samples.has(table) && { access: samples.get(table) }),
      ...(rows && { choice: { ...(await printed(engine, rows)), isTop: rows === top } }),
      ...(folders && { folderChoice: await printed(engine, folders) }),
      ...(takesAnyRows && top && { limit: rowsWanted(simple) }),
    });
  }
  const writing = written?.describe(results);
  const target = writing?.target?.scan;
  const named = results.map(({ type }, at) => ({ name: columns[at]!.name, type }));
  const sliceBy = async (at: number) =>
    isSelect(query) && !top && target === undefined
      ? planSlicing({ engine, query, findings, columns: named, noRows, plainFold: fold }, scans, at)
      : undefined;
  const { sizing } = request;
  const reading =
    sizing && (await planReading({ engine, findings, scans, sizing, target, sliceBy }));
  const running = reading?.slicing
    ? reading
    : { scans: reading?.scans ?? scans, ...(fold && { fold }) };
  return {
    version: PLAN_VERSION,
    ...running,
    description: describePlan(running),
    sql,
    hasAverages,
    isVolatile:
      samples.size > 0 ||
      allExpressionsIn(query).some(isVolatile) ||
      branchesOf(query).some(({ sample }) => sample),
    columnNames: results.map(({ name }) => name),
    lists: parameters.lists,
    timeZone: request.timeZone,
    ...(simple && givesFilteredRows(simple, findings) && { givesChosenRows: true }),
    ...(writing && { written: writing }),
  };
}
