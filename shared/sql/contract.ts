import type { Access, Hex, Selector } from '../cassandra/scan-spec.js';
import type { TableSchema } from '../cassandra/table-schema.js';
import type { Scratch } from '../store/scratch.js';
import type { ByteSource } from '../store/spool.js';
import type { Column } from '../values/cql-type.js';
import type { Pages, RowPage, RowSet } from '../values/row-page.js';
import type { PartFile } from './loading/part-files.js';
import type { Fold, LookUp, ScanSize, Slicing } from './slices.js';
import type { StoredList } from './parameters/stored-lists.js';
import type { LoadedSelector } from './scan-columns.js';
import type { ColumnUse, FoundSource, PushdownMode, SourceName } from './sources.js';
import type { WriteRequest, Written } from './writes.js';

export const PLAN_VERSION = 1;

/** What both planners take. */
export interface PlanOptions {
  /** As `parseJson` gives them. From a URL or a flag, every value is text. */
  params: Record<string, unknown>;
  /** Parameters that the SQL need not use, such as a report's period. */
  optionalParams?: string[];
  /** An IANA name. It gives a moment its day and hour, and a bare time its moment. UTC by default. */
  timeZone?: string;
  /** What `now()` is for the whole operation, in milliseconds since the epoch. */
  now: number;
  pushdown: PushdownMode;
}

/** What SQL needs from one table, and how little of it may be read. Plain JSON. */
export interface PlannedScan {
  table: TableSchema;
  selectors: Selector[];
  access: Access;
  /** As SQL text, for `explain`. */
  pushedFilters: string[];
  residualFilters: string[];
  /** Where any this many rows answer the query, so that the scan may stop once it has them. */
  limit?: number;
}

/** A glance tells only of a tiny table or a list of keys, and a probe also of a small table. */
export type SizingDepth = 'glance' | 'probe' | 'sample';

/** What planning asks, to choose how a join runs. */
export interface Sizing {
  diskBytes: number;
  /** Undefined where it cannot tell. A glance reads next to nothing. */
  sizeOf(scan: QueryScan, depth: SizingDepth): Promise<ScanSize | undefined>;
}

export interface QueryRequest extends Omit<PlanOptions, 'pushdown'> {
  sql: string;
  /** For table names without one. */
  keyspace?: string;
  /** Bare names for sources. */
  views: Record<string, SourceName>;
  /** Where its results go into a table. */
  writes?: WriteRequest;
  /** Without it, the plan has no look-ups by other sources and no `slicing`. */
  sizing?: Sizing;
  findSource(name: SourceName): Promise<FoundSource>;
  /** Is told what is read of each source, by its id, before any type is relied on. */
  checkUses?(uses: Record<string, ColumnUse[]>): Promise<void>;
}

/** Gives the numbers of the rows of a page that are worth keeping. */
export interface RowChoice {
  sql: string;
  selectors: Selector[];
  /** Whether the scan's `access` keeps the same rows, where the database applies all of it. */
  isPushed?: boolean;
}

export interface QueryScan extends PlannedScan {
  /** The id of its source. Only planning needs it, and earlier releases stored none. */
  source?: string;
  /** The selectors that SQL sees. The others are there for the sake of CQL. */
  loaded: LoadedSelector[];
  /** For each batch. Without it, all rows are kept. */
  choice?: RowChoice & { isTop?: boolean };
  /** For the values of the files' folders. Without it, all files are read. */
  folderChoice?: RowChoice;
  /** It takes the place of a scan by `access`. */
  lookUp?: LookUp;
  size?: ScanSize;
}

/** Plain JSON, which a job stores. */
interface StoredPlan {
  version: number;
  lists: StoredList[];
  timeZone?: string;
}

export interface QueryPlan extends StoredPlan {
  /** One for each distinct source. That of a Cassandra table has at least one selector. */
  scans: QueryScan[];
  /** The plan in words, for `explain`. */
  description: string;
  /** The whole query, on the rows of its scans. */
  sql: string;
  columnNames: string[];
  /** For a query on one source, whose aggregates fold in batches of any rows. */
  fold?: Fold;
  slicing?: Slicing;
  /** Where the request had `writes`. */
  written?: Written;
  /** Whether it works out an exact average, whose zeros the answer leaves off. */
  hasAverages?: boolean;
  /** Whether it takes a sample or calls a non-deterministic function. The clock is a constant by now. */
  isVolatile?: boolean;
  /** Whether it has one scan, and gives a row for each that the scan's `choice` keeps. */
  givesChosenRows?: boolean;
}

/** Whether a query leaves some parameters out, only shows their values, or picks rows by them. */
export type ParameterUse = 'none' | 'value' | 'filter';

/** A name, literal or sign. A parameter is two: `$` and its name. */
export interface SqlToken {
  /** As it was written, with any quotes. */
  text: string;
  /** For finding keywords and signs: the text in lower case, or '' for a name after `.` or `$`. */
  word: string;
  /** Offsets in the text, in UTF-16 units. */
  start: number;
  end: number;
}

/** Of expressions that were cut from an UPDATE or a DELETE. Errors tell their places in that. */
export interface StatementParts {
  /** What it calls its table. */
  alias: string;
  wherePosition?: number;
  /** By the column that takes it, where each value starts. */
  positions: Record<string, number>;
}

export interface RowsRequest extends PlanOptions {
  table: TableSchema;
  statement?: StatementParts;
  where?: string;
  /** Expressions to compute for each matching row; `into` is the column that takes the result. */
  computed: {
    sql: string;
    into?: Column;
    /** The expression must add to `into`, as `n + 1` does, and only what it adds is computed. */
    isIncrement?: boolean;
  }[];
  /** Asks for the plan's `template`, if it has one. */
  wantsTemplate?: boolean;
}

/** Its selectors are those that the expressions name, and may be none. */
export interface RowsPlan extends PlannedScan, StoredPlan {
  /** Gives the computed values and then the number of each matching row. Null where all match. */
  sql: string | null;
  /** Whether the scale at which ordinary decimals are loaded cannot show in what it gives. */
  ignoresScale?: boolean;
  /** For each computed expression, its type as far as it is known without data. */
  computedTypes: Column['type'][];
  /** For each computed expression that is a bare column, that column's name. */
  bareColumns: (string | null)[];
  /** For each computed expression, the columns whose values it reads. */
  computedInputs: string[][];
  /** As in `StatementParts`. */
  positions?: Record<string, number | undefined>;
  /** The selectors that `where` alone names. */
  whereSelectors: Selector[];
  /** The parameters that `where` alone names. */
  whereParameters: string[];
  /** Whether `where` calls a non-deterministic function, such as `random()`. */
  isWhereVolatile: boolean;
  template?: RowsTemplate;
}

/** A value that is the same for every row. */
export interface Constant {
  type: Column['type'];
  cell: Hex | null;
}

/** Expressions that leave nothing to compute: each is a value, and `where` names one key. */
export interface RowConstants<Value = Constant> {
  /** The columns of `where`, each with the value that it must have. */
  equalities: { column: string; value: Value }[];
  computed: Value[];
}

/** The same before the parameters have values. It holds for any that fit. */
export type RowsTemplate = RowConstants<Constant | { type: Column['type']; parameter: string }>;

/** A plan that needs no SQL engine. No job stores one. */
export interface ConstantPlan extends Omit<RowsPlan, 'sql' | 'template'> {
  constants: RowConstants;
}

export interface MatchedRows {
  /** Row numbers in the page, ascending. */
  rows: number[];
  /** One row for each match, in SQL's result types, which may differ from page to page. */
  computed: { columns: Column[]; page: RowPage };
}

export interface SortKey {
  /** The column's index in the rows. */
  column: number;
  descending: boolean;
}

/** What a column's type does not tell. */
export interface ParquetField {
  /** It holds timestamps in the old form of Spark and Hive, which are instants. */
  hasInt96: boolean;
  /** It is a timestamp, and comes as text where that has nanoseconds. */
  hasNanoseconds: boolean;
  /** It has Parquet's type for a column of nothing but nulls. */
  isUntyped: boolean;
}

export interface ParquetRows extends RowSet {
  fields: ParquetField[];
  /** The keys of the footer whose values are text. */
  metadata: Record<string, string>;
}

export interface ParquetLayout {
  /** For each column, the SQL type that it is cast to. */
  sqlTypes: string[];
  /** The keys of the footer. */
  metadata: Record<string, string>;
}

/** A whole table that outlives a run, such as a snapshot. */
export interface KeptTable {
  /** Laid out as the table's columns. */
  pages(): AsyncIterable<RowPage>;
  /** Where SQL keeps the columns that it has loaded, for later runs; it adds their bytes to `size`. */
  readonly scratch: Scratch;
  readonly loadings: Map<string, unknown>;
  size: number;
}

/** A fold whose pages all come to one process. */
export interface RunningFold {
  /** Calls may overlap. */
  add(page: RowPage): Promise<void>;
  finish(): Promise<RowSet>;
}

/** Runs a plan on some parts of each scan. A batch's result is a partial where the slicing folds. */
export interface Batches {
  /** The scales at which the latest batch has rounded exact averages. */
  readonly averageScales: number[];
  /** Puts a part where SQL can read it, until it is removed. Its buffer goes back to the pool. */
  load(part: Buffer): PartFile;
  remove(files: PartFile[]): Promise<void>;
  /** The distinct values in files of its source by which a scan is looked up; undefined for too many. */
  keysIn(scanIndex: number, files: PartFile[]): Promise<RowSet | undefined>;
  run(filesByScan: PartFile[][]): Promise<RowSet | Buffer>;
  /** By the `partitionFold`. Null for no rows. */
  foldPages(pages: RowPage[]): Promise<Buffer | null>;
  /** As `run`, on what `foldPages` made of whole partitions. */
  runOnPartials(
    partials: AsyncIterable<Buffer>,
    take: (result: RowSet | Buffer) => Promise<void>,
  ): Promise<void>;
  /** The query's answer from the partials of all batches. */
  merge(partials: AsyncIterable<Buffer>, bytes: number): Promise<RowSet>;
  /** The query's answer, where these are all its rows. */
  answerOn(filesByScan: PartFile[][]): Promise<RowSet>;
}

/**
 * One run's private, sandboxed SQL engine. Its calls may overlap. The run closes it. Pages become
 * files in this process; planning and statements run in another, which can be killed.
 */
export interface Sql {
  planQuery(request: QueryRequest): Promise<QueryPlan>;

  /**
   * Turns pages of one scan, laid out by its selectors, into one part: partial aggregates where the
   * plan folds, and otherwise the needed rows as Parquet. Null where there is nothing to keep.
   */
  reducePages(plan: QueryPlan, scanIndex: number, rows: Pages): Promise<Buffer | null>;

  /** The numbers of the rows that pass a scan's `choice`, in a page of the scan. */
  chooseRows(plan: QueryPlan, scanIndex: number, page: RowPage): Promise<number[]>;

  /** The numbers of the rows that pass a scan's `folderChoice`, in a page of its selectors. */
  chooseFolders(plan: QueryPlan, scanIndex: number, page: RowPage): Promise<number[]>;

  /**
   * Answers the query from the parts of each scan, which other processes may have made. It
   * takes more of the instance's memory where their `bytes` call for that. As in `load`, their buffers
   * go back to the pool.
   */
  finishQuery(
    plan: QueryPlan,
    partsByScan: AsyncIterable<Buffer>[],
    bytes?: number,
  ): Promise<RowSet>;

  batches(plan: QueryPlan): Batches;

  /**
   * For a query with a written target: takes the parts of its other scans, and gives the function
   * that answers it on any rows of the target, laid out by that scan's selectors.
   */
  keepSources(
    plan: QueryPlan,
    partsByScan: AsyncIterable<Buffer>[],
  ): Promise<(rows: RowPage) => Promise<MatchedRows['computed']>>;

  /** Takes the place of `reducePages` and `finishQuery`. Undefined unless the plan folds aggregates. */
  startFold(plan: QueryPlan): RunningFold | undefined;

  /** Answers the query from one kept table for each scan. */
  queryKept(plan: QueryPlan, tables: KeptTable[]): Promise<RowSet>;

  /** Reads only the syntax. */
  parameterUse(sql: string, parameters: string[]): Promise<ParameterUse>;

  /** DuckDB's own tokens of any text, valid SQL or not, without its comments. */
  tokenize(sql: string): Promise<SqlToken[]>;

  /** Fails unless the text is exactly one expression on one row. It looks at no name or type. */
  checkRowExpression(text: string): Promise<void>;

  planRows(request: RowsRequest): Promise<RowsPlan>;

  /** Applies the whole `where` to a page, whose columns are `layout`: the plan's selectors and more. */
  matchRows(plan: RowsPlan, page: RowPage, layout: Selector[]): Promise<MatchedRows>;

  /** Sorts with nulls last and ties broken by the rows' bytes, which come back untouched. It spills. */
  sortRows(rows: RowSet, keys: SortKey[], limit?: number): AsyncIterable<RowPage>;

  /** The rows of any Parquet file, streamed in its order. */
  readParquet(source: ByteSource): Promise<ParquetRows>;

  /** Some columns of a small Parquet file that Ringside wrote, by their places. It keeps nothing on disk. */
  readColumns(file: Buffer, columns: number[]): Promise<RowPage>;

  /** Frees the room that a source takes once it has been read. Without this, the run's end does. */
  forgetParquet(source: ByteSource): Promise<void>;

  /** Writes the rows, in their order, into a temporary Parquet file, and gives its path. */
  writeParquet(rows: RowSet, layout: ParquetLayout): Promise<string>;
}
