import { isFloating } from '../../values/type-families.js';
import { BatchShape } from '../loading/batch-shape.js';
import type { Engine } from '../engine/engine.js';
import { refuseOverflow } from '../numbers/overflow.js';
import { quoteIdentifier } from '../text/quoting.js';
import { showsScaleOfRows } from '../folding/batch-expressions.js';
import { keepIncrement, refuseUnquotedText } from '../parameters/assigned-values.js';
import { Parameters } from '../parameters/parameters.js';
import { PLAN_VERSION, type RowsPlan, type RowsRequest } from '../contract.js';
import { type ExpressionContext, Findings } from '../resolve/context.js';
import { resolveCondition, resolveExpression } from '../resolve/expressions.js';
import { bareField, originsIn } from '../scope/facts.js';
import { unknownColumn } from '../resolve/names.js';
import { suspectsAmong } from '../resolve/suspects.js';
import { innerScope, type Scope, tableSource } from '../scope/scope.js';
import type { TableUse } from '../scope/table-use.js';
import { cqlTypeOf } from '../results/result-types.js';
import { ROW_NUMBER, scanName } from '../scan-columns.js';
import { bindQuery } from './bind-query.js';
import { type ComputedValue, constantsOf, equalitiesOf } from './plan-template.js';
import { settleValues } from './settle-values.js';
import { columnRef, rawTable, select } from '../syntax/build.js';
import { isVolatile } from '../syntax/functions.js';
import { parseRowExpression } from '../syntax/row-expression.js';
import { type Expression, flatten, type Select } from '../syntax/tree.js';

function inputsOf(expression: Expression): string[] {
  const selectors = originsIn(expression).map((origin) => origin.selector);
  return [...new Set(selectors.filter(({ of }) => of === 'value').map(({ column }) => column))];
}

async function resolveValue(
  value: Expression,
  { into, isIncrement }: RowsRequest['computed'][number],
  scope: Scope,
  context: ExpressionContext,
): Promise<void> {
  if (into) refuseUnquotedText(value, into, context.source);
  if (into && isIncrement) keepIncrement(value, into, context.source);
  if (value.class !== 'PARAMETER') return resolveExpression(value, scope, context);
  context.parameters.bind(value, { column: into, isWritten: true }, context.source);
}

/** Gives the computed values and then the number of each matching row, in the page's order. */
function numberedRows(
  { use, alias }: { use: TableUse; alias: string },
  computed: Expression[],
  where?: Expression,
): Select {
  const rows = () =>
    `(SELECT ${use.selectList()}, ${quoteIdentifier(ROW_NUMBER)} FROM ${scanName(0)})`;
  const order = {
    type: 'ASCENDING',
    null_order: 'ORDER_DEFAULT',
    expression: columnRef(ROW_NUMBER),
  };
  for (const [at, item] of computed.entries()) item.alias = `#${at}`;
  return select([...computed, columnRef(ROW_NUMBER)], {
    from_table: { ...rawTable(rows), alias },
    where_clause: where ?? null,
    modifiers: [{ type: 'ORDER_MODIFIER', orders: [order] }],
  });
}

export async function planRows(engine: Engine, request: RowsRequest): Promise<RowsPlan> {
  const { table, statement, pushdown } = request;
  const found = { id: table.name, table, pushdown };
  const { use, ...relation } = tableSource(found, statement?.alias ?? table.name);
  const scope = innerScope(undefined, [{ ...relation, use }]);
  const findings = new Findings();
  const parameters = new Parameters(request.params, request.timeZone);
  const resolveQuery = () => Promise.reject(new Error('A subquery passed the check for them.'));
  const shared = { now: request.now, findings, parameters, resolveQuery };
  findings.sources.push(found);
  findings.uses.push(use);

  async function parse(text: string, start?: number) {
    const { expression, source } = await parseRowExpression(engine, text, start);
    if (statement) findings.suspects.push(...suspectsAmong([expression], source));
    return { expression, context: { ...shared, source } };
  }

  const condition =
    request.where === undefined ? undefined : await parse(request.where, statement?.wherePosition);
  if (condition) await resolveCondition(condition.expression, scope, condition.context);
  const where = condition?.expression;
  const whereFacts = {
    whereSelectors: use.selectors,
    whereParameters: [...parameters.used],
    isWhereVolatile: where !== undefined && flatten(where).some(isVolatile),
  };
  const values: ComputedValue[] = [];
  for (const value of request.computed) {
    const { expression, context } = await parse(
      value.sql,
      value.into && statement?.positions[value.into.name],
    );
    values.push({ expression, written: { ...expression }, into: value.into });
    await resolveValue(expression, value, scope, context);
  }
  const computed = values.map(({ expression }) => expression);
  const [unknown] = findings.unknownNames;
  if (unknown) throw unknownColumn(unknown.node, unknown.scope, unknown.source);
  parameters.refuseUnused(request.optionalParams);
  const computedInputs = computed.map(inputsOf);

  const shapes = [new BatchShape(table, use.selectors, { numbered: true })];
  const query = numberedRows({ use, alias: relation.alias }, computed, where);
  const { columns, pushdowns } = await bindQuery(engine, query, shapes, shared);
  const bare = computed
    .map(bareField)
    .map((field) => (field?.origin?.selector.of === 'value' ? field : undefined));
  const ignoresScale = !showsScaleOfRows(
    where,
    computed.filter((_, at) => !bare[at]),
  );
  for (const [at, value] of computed.entries()) {
    const isStored = request.computed[at]!.into !== undefined;
    if (isStored && !bare[at] && isFloating(cqlTypeOf(columns[at]!.type))) refuseOverflow(value);
  }
  const equalities =
    request.wantsTemplate && (await equalitiesOf(engine, findings.terms, pushdowns[0]!.access));
  const { sql } = await settleValues(engine, query, findings, shapes);
  const constants = equalities && (await constantsOf(engine, values));
  return {
    version: PLAN_VERSION,
    table,
    selectors: use.selectors,
    ...whereFacts,
    ...pushdowns[0]!,
    computedTypes: bare.map((field, index) => field?.type ?? cqlTypeOf(columns[index]!.type)),
    computedInputs,
    positions: statement?.positions,
    bareColumns: bare.map((field) => field?.name ?? null),
    sql: where || computed.length > 0 ? sql : null,
    template: equalities && constants ? { equalities, computed: constants } : undefined,
    ignoresScale,
    lists: parameters.lists,
    timeZone: request.timeZone,
  };
}
