import { requireColumn, type TableSchema } from '../../cassandra/table-schema.js';
import type { PlannedScan } from '../contract.js';
import type { Engine } from '../engine/engine.js';
import type { Findings, Term } from '../resolve/context.js';
import { originsIn } from '../scope/facts.js';
import type { Origin } from '../scope/scope.js';
import type { TableUse } from '../scope/table-use.js';
import { chooseAccess, type ChosenAccess, type Constraints, hasStorableBounds } from './access.js';
import { type ColumnComparison, comparisonOf } from './comparisons.js';
import { evaluateConstants, isPushable } from './constants.js';
import { type Constraint, ConstraintAlgebra, matchesNothing } from './constraint.js';
import { allTuples, type KnownMatch, knownMatches, tuplesFor } from './known-rows.js';
import { constraintsOf } from './term-constraints.js';

type Pushdown = Pick<PlannedScan, 'access' | 'pushedFilters' | 'residualFilters'>;

interface Candidate {
  term: Term;
  use: TableUse;
  column: string;
  constraints: Constraint[];
  /** Whether the constraints admit no row that the term rejects. */
  isExact: boolean;
}

/** Whether the table's rows that fail the term can be left out without changing the answer. */
export function mayFilter(
  term: Pick<Term, 'spared'>,
  origin: Origin,
  rejectsNulls: boolean,
): boolean {
  if (term.spared.includes(origin.use) || origin.ctes.some((cte) => cte.readers > 1)) return false;
  return origin.filters === 'any' || (origin.filters === 'null-rejecting' && rejectsNulls);
}

export const mayPush = (term: Pick<Term, 'spared'>, origin: Origin) =>
  origin.use.source.pushdown !== 'none' && mayFilter(term, origin, true);

async function findCandidates(engine: Engine, terms: Term[]): Promise<Candidate[]> {
  const compared: { term: Term; comparison: ColumnComparison }[] = [];
  for (const term of terms) {
    const comparison = comparisonOf(term.expression);
    if (comparison?.origin.selector.of !== 'value' || !isPushable(comparison.type)) continue;
    if (mayPush(term, comparison.origin)) compared.push({ term, comparison });
  }
  const constants = compared.flatMap(({ comparison: { tests, type } }) =>
    tests.flatMap((test) => test.constants.map((expression) => ({ expression, type }))),
  );
  const values = await evaluateConstants(engine, constants);
  return compared
    .map(({ term, comparison }) => {
      const { origin, ofUuidTime, tests } = comparison;
      const constraints = constraintsOf(comparison, values);
      const isExact =
        !ofUuidTime && constraints.length === tests.length && constraints.every(hasStorableBounds);
      return { term, use: origin.use, column: origin.selector.column, constraints, isExact };
    })
    .filter((candidate) => candidate.constraints.length > 0);
}

const algebraOf = (table: TableSchema, column: string) =>
  new ConstraintAlgebra(requireColumn(table, column).type);

function constraintsOfUse(
  use: TableUse,
  candidates: Omit<Candidate, 'term' | 'isExact'>[],
): Constraints {
  const all: Constraints = new Map();
  for (const { column, constraints } of candidates.filter((other) => other.use === use)) {
    const algebra = algebraOf(use.table, column);
    const merged = constraints.reduce((a, b) => algebra.both(a, b), all.get(column) ?? {});
    all.set(column, merged);
  }
  return all;
}

/** The columns of a use that its filters hold to one value, with that value. */
export async function pinnedValues(engine: Engine, use: TableUse, { terms }: Findings) {
  const own = terms.filter(({ expression }) => comparisonOf(expression)?.origin.use === use);
  const constraints = [...constraintsOfUse(use, await findCandidates(engine, own))];
  return new Map(
    constraints.flatMap(([column, { values }]) =>
      values?.length === 1 ? [[column, values[0]!.toString('hex')]] : [],
    ),
  );
}

/** A table that is used twice is read once, with all the rows that either use needs. */
function widen(table: TableSchema, a: Constraints, b: Constraints): Constraints {
  const widened: Constraints = new Map();
  for (const [column, constraint] of a) {
    const other = b.get(column);
    if (other) widened.set(column, algebraOf(table, column).either(constraint, other));
  }
  return widened;
}

function accessFor(uses: TableUse[], candidates: Candidate[], known: KnownMatch[]): ChosenAccess {
  const { table, pushdown } = uses[0]!.source;
  const listed = known.map(({ own, values }) => {
    return { use: own.use, column: own.selector.column, constraints: [{ values }] };
  });
  const possible = uses
    .map((use) => ({ use, constraints: constraintsOfUse(use, [...candidates, ...listed]) }))
    .filter(({ constraints }) => ![...constraints.values()].some(matchesNothing));
  if (possible.length === 0) {
    const pushedColumns = new Set(table.columns.map((column) => column.name));
    return { access: { kind: 'keys', keys: [], restrictions: [] }, pushedColumns };
  }
  const constraints = possible.map((each) => each.constraints).reduce((a, b) => widen(table, a, b));
  const tuples = allTuples(possible.map(({ use }) => tuplesFor(use, known)));
  return chooseAccess(table, constraints, pushdown === 'all', tuples);
}

/** DuckDB prints these in brackets. */
const bracketedClasses = ['COMPARISON', 'CONJUNCTION', 'BETWEEN', 'OPERATOR'];

function plainText({ written }: Term, text: string): string {
  const isBracketed = written.is_operator ?? bracketedClasses.includes(written.class);
  const isWhole = isBracketed && text.startsWith('(') && text.endsWith(')');
  return isWhole ? text.slice(1, -1) : text;
}

const matchText = ({ own, other }: KnownMatch) =>
  `${own.selector.column} IN (SELECT ${other.selector.column} FROM ${other.use.source.id})`;

/** Decides how each source is read. `termTexts` are the terms as written, for `explain`. */
export async function pushDown(
  engine: Engine,
  { sources, uses, terms, matches }: Findings,
  termTexts: string[],
): Promise<Pushdown[]> {
  const candidates = await findCandidates(engine, terms);
  const known = knownMatches(matches.filter((match) => mayPush(match, match.own)));
  const texts = new Map(terms.map((term, at) => [term, plainText(term, termTexts[at]!)]));
  const textOf = (term: Term) => texts.get(term)!;
  return sources.map(({ table }) => {
    const tableUses = uses.filter((use) => use.table === table);
    const { access, pushedColumns } = accessFor(tableUses, candidates, known);
    const pushed = candidates.filter(
      ({ use, column }) => use.table === table && pushedColumns.has(column),
    );
    const matched = known.filter(
      ({ own }) => own.use.table === table && pushedColumns.has(own.selector.column),
    );
    const settled = new Set(pushed.filter(({ isExact }) => isExact).map(({ term }) => term));
    for (const term of settled) term.isPushed = true;
    const concerns = (term: Term) =>
      sources.length === 1 || originsIn(term.expression).some(({ use }) => use.table === table);
    const residual = terms.filter((term) => concerns(term) && !settled.has(term));
    return {
      access,
      pushedFilters: [...pushed.map(({ term }) => textOf(term)), ...matched.map(matchText)],
      residualFilters: residual.map(textOf),
    };
  });
}
