import type { RingsideError } from '../../core/errors.js';
import type { Column } from '../../values/cql-type.js';

/** A field that its format marks as broken, such as a spreadsheet's `#DIV/0!`. */
export class BrokenField {
  constructor(
    readonly text: string,
    readonly problem: string,
  ) {}
}

export interface FileRecord {
  line: number;
  /**
   * By the index of the field's name. `undefined` is a field left out. A table holds text, null,
   * `LosslessNumber` or `BrokenField`; JSON holds what `parseJson` gives.
   */
  values: unknown[];
  /** Why the record cannot be a row, whatever its values. */
  fault?: RingsideError;
  /** The record's own JSON, where it has that. */
  json?: string;
}

export interface Records {
  /** Fields that are text, in rows under a header; or JSON's typed values under their keys. */
  readonly shape: 'table' | 'json';
  /** JSON's list grows as the records are read. */
  readonly names: readonly string[];
  /** The fields that have no header, and whose names were made up. */
  readonly unnamed?: ReadonlySet<number>;
  /** The types that the file itself gives its fields. */
  readonly declaredTypes?: ReadonlyMap<string, string>;
  readonly delimiter?: string;
  /** From the start, each time. */
  batches(): AsyncIterable<FileRecord[]>;
}

/** What is known of the table. It helps to tell a header from a title, or a row from an answer. */
export interface Expectation {
  columns: readonly Column[];
  isKnownName: (name: string) => boolean;
}

export type RecordOpener = (expected?: Expectation) => Promise<Records>;
