import type { ErrorCode } from '../api/error-codes.js';
import type { CellOrUnset, Column } from '../values/cql-type.js';
import type { RowPage } from '../values/row-page.js';
import type { Records } from './records.js';

export interface RowFault {
  column: string | null;
  code: ErrorCode;
  message: string;
}

export interface RejectedRow extends RowFault {
  /** Its location, where the input has several files. */
  file?: string;
  /** Counts the input's records from 1, without the header. */
  row: number;
  /** Where the record starts, in a format that has lines. */
  line?: number;
}

export interface InputColumn extends Column {
  /** A table's own columns have one. */
  role?: string;
  /** Its field is passed over, and its cells stay unset. */
  isSkipped?: boolean;
}

/** A Parquet column of nothing but nulls can lack a type, and then any other file decides it. */
export type InferredColumn = Column & { isUntyped?: true };

export interface InputRow {
  row: number;
  /** One for each of the table's columns; unset where the input leaves the column out. */
  cells: CellOrUnset[];
}

/** Finds what is wrong with a row whose values all fit, such as a missing key. */
export type RowCheck = (cells: CellOrUnset[]) => RowFault | undefined;

export interface InputBatch {
  rows: InputRow[];
  rejected: RejectedRow[];
  /** For each rejected row, its fields as the input had them: a line of JSON that can be loaded again. */
  rejectedRecords: string[];
}

/** Takes a page of the input whole where all its values fit, which spares an object for each row. */
export interface PageTaker {
  /** By column, the cell of every row where the file lacks that column. */
  defaults?: readonly CellOrUnset[];
  /** The page has the table's columns. Gives false to have its rows checked one by one. */
  take(page: RowPage, rowsBefore: number): boolean;
}

/** An input whose format is settled. Each method reads it from the start, in bounded memory. */
export interface RowSource {
  /** Roughly how many bytes the rows take once unpacked. */
  readonly estimatedBytes: number;
  /** Columns for a new table, with types that lose nothing. A declared one is never in doubt. */
  inferColumns(declaredNames?: readonly string[]): Promise<InferredColumn[]>;
  /** Of a format whose values are text or JSON: its own fields, before they have types. */
  records?(): Promise<Records>;
  /** For a file of a data set: adds how it writes numbers and dates to the survey of the set. */
  survey?(columns: readonly InputColumn[]): Promise<void>;
  /** The rows in their order, as cells of the given columns. Guesses go into the run's warnings. */
  read(
    columns: readonly InputColumn[],
    check: RowCheck,
    taker?: PageTaker,
  ): AsyncIterable<InputBatch>;
}
