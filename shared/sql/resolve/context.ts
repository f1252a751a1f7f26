import type { QueryRequest } from '../contract.js';
import type { LiteralContext } from '../parameters/parameters.js';
import type { SourceText } from '../syntax/source-text.js';
import type { Expression, Query, Select, TableRef } from '../syntax/tree.js';
import type { Relation, Scope, Source } from '../scope/scope.js';
import type { TableUse } from '../scope/table-use.js';
import type { FoundSource } from '../sources.js';
import type { ColumnPair, Match } from './column-pairs.js';
import type { Suspect } from './suspects.js';

/** One of the terms that AND joins in a WHERE or an ON. */
export interface Term {
  expression: Expression;
  /** As it was written, with its parameters by name. */
  written: Expression;
  /** The tables whose rows it may not drop: the preserved side of an outer join. */
  spared: TableUse[];
  /** Set by the pushdown, where the database is given the whole of it. */
  isPushed?: boolean;
}

/** A query that has an ORDER BY. */
export interface SortedQuery {
  query: Query;
  /** What `ORDER BY 1`, `ORDER BY 2` and so on mean, as far as that is known. */
  outputs: Expression[];
  hasAllOutputs: boolean;
}

/** What resolving has found. */
export class Findings {
  /** The distinct ones, each of which has a scan. */
  readonly sources: FoundSource[] = [];
  readonly uses: TableUse[] = [];
  readonly terms: Term[] = [];
  /** What has a sample of the system method. */
  readonly systemSamples: (TableRef | Select)[] = [];
  readonly pairs: ColumnPair[] = [];
  readonly matches: Match[] = [];
  /** The columns that joins name with USING. */
  readonly usingNames: string[] = [];
  readonly stars: { star: Expression; sources: Source[] }[] = [];
  /** Names that mean nothing known. DuckDB has the last word on them. */
  readonly unknownNames: { node: Expression; scope: Scope; source: SourceText }[] = [];
  readonly calls: { node: Expression; source: SourceText }[] = [];
  /** Names that several tables have. */
  readonly sharedNames: { node: Expression; source: SourceText }[] = [];
  /** Only in a statement that writes. */
  suspects: Suspect[] = [];
  readonly sorts: SortedQuery[] = [];
  /** What each item of a select list stands for. */
  readonly items = new Map<Query, Relation[]>();
  cteCount = 0;
}

export interface ExpressionContext extends LiteralContext {
  now: number;
  findings: Findings;
  resolveQuery(query: Query, scope: Scope): Promise<Relation>;
}

export interface QueryContext extends ExpressionContext {
  request: Pick<QueryRequest, 'keyspace' | 'views' | 'findSource'>;
}
