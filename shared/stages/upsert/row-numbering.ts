import {
  fullName,
  isKeyColumn,
  primaryKey,
  requireColumn,
  type TableColumn,
  type TableSchema,
} from '../../cassandra/table-schema.js';
import { invalidOption, RingsideError } from '../../api/errors.js';
import { cellFromText } from '../../values/encode.js';
import { readVarint } from '../../values/numbers.js';
import { type RowPage, RowPageBuilder } from '../../values/row-page.js';
import { readAlike } from '../../values/stored-value.js';
import type { OperationContext } from '../framework/context.js';
import { usageOf } from '../rows/table-options.js';
import { requireScanAllowed } from '../rows/scan-planning.js';
import { rowName } from '../rows/rejections.js';
import { placeOf } from './checked-row.js';
import { type InputFacts, rowCountOf } from './input-facts.js';
import { openFinder } from './stored-cells.js';
import type { UpsertRequest } from './upsert-request.js';

/**
 * Gives rows a key by their place in the input. Every input has a row 1, so one input must not
 * land on the rows of another.
 */
export class RowNumbering {
  /** The index of the column that takes the numbers. */
  readonly column: number;
  private readonly definition: TableColumn;
  private numbersTaken = 0n;

  private constructor(
    private readonly table: TableSchema,
    private readonly request: UpsertRequest,
    private readonly context: OperationContext,
  ) {
    this.definition = requireColumn(table, request.rowNumber!);
    this.column = table.columns.indexOf(this.definition);
    const { name, type } = this.definition;
    if (!['int', 'bigint', 'varint'].includes(type.kind)) {
      const message = `\`rowNumber\` needs an int, bigint or varint column, and "${name}" is none.`;
      throw invalidOption('rowNumber', message);
    }
    if (request.numbering !== 'replace') return;
    if (request.ifNotExists) {
      throw invalidOption('numbering', 'Give `numbering=replace` or `ifNotExists`, not both.');
    }
    if (!this.isWholeKey) {
      const message = `\`numbering=replace\` needs a table whose whole key is "${name}". Delete the rows that are to go, and load the input again.`;
      throw invalidOption('numbering', message);
    }
  }

  static of(table: TableSchema, request: UpsertRequest, context: OperationContext) {
    if (request.rowNumber !== undefined) return new RowNumbering(table, request, context);
    if (request.numbering) throw invalidOption('numbering', '`numbering` needs `rowNumber`.');
    return undefined;
  }

  cellFor(row: number, numbersBefore = this.numbersTaken): Buffer {
    return cellFromText(this.definition.type, String(numbersBefore + BigInt(row)));
  }

  /** Gives the number after which the rows are counted. Appended ones follow the stored ones. */
  async findStart(): Promise<bigint> {
    if (this.request.numbering !== 'append') return 0n;
    for await (const cells of this.storedNumbers()) {
      for (const number of cells.map(readNumber)) {
        if (number > this.numbersTaken) this.numbersTaken = number;
      }
    }
    return this.numbersTaken;
  }

  /** The keys of the stored rows that a replacing input does not write over, each with no place. */
  async *staleRows(input: InputFacts): AsyncIterable<RowPage> {
    if (this.request.numbering !== 'replace' || this.request.dryRun) return;
    const rejected = new Set(input.rejectedNumbers);
    const builder = new RowPageBuilder(2);
    for await (const cells of this.storedNumbers()) {
      for (const cell of cells) {
        const number = Number(readNumber(cell));
        const isWritten = number >= 1 && number <= rowCountOf(input) && !rejected.has(number);
        if (!isWritten) builder.addRow([cell, null]);
      }
      if (builder.rowCount > 0) yield builder.finish();
    }
  }

  /** Gives a check that fails for a page that would change a stored row; the same input passes. */
  async overwriteCheck(columnsSet: number[], files?: readonly string[]) {
    if (!isKeyColumn(this.definition) || this.request.numbering) return undefined;
    const { table } = this;
    const columns = columnsSet.filter((column) => table.columns[column]!.role === 'regular');
    const finder = await openFinder(table, columns, usageOf(this.request), this.context);
    if (this.request.scan !== false && (await finder.isTableEmpty())) return undefined;
    const { layout } = finder;
    return (page: RowPage) => {
      const rows = Array.from({ length: page.rowCount }, (_, row) => page.rowWithUnset(row));
      const keys = rows.map((row) => (layout.isStaticOnly(row) ? undefined : layout.keyOf(row)));
      return finder.findRows(keys, (index, stored) => {
        const row = rows[index]!;
        const isSame = columns.every((column, at) =>
          readAlike(table.columns[column]!.type, row[column], stored[layout.keyLength + at]),
        );
        if (!isSame) throw this.wouldOverwrite(rowName(placeOf(row.at(-1), files)));
      });
    };
  }

  private get isWholeKey(): boolean {
    return isKeyColumn(this.definition) && primaryKey(this.table).length === 1;
  }

  private wouldOverwrite(row: string): RingsideError {
    const replace = this.isWholeKey ? ', or `numbering=replace` to put it in their place' : '';
    const message = `${fullName(this.table)} has a row ${row} with other values, which \`rowNumber\` would overwrite. Give \`numbering=append\` to add this input after the stored rows${replace}.`;
    return new RingsideError('conflict', message, { option: 'numbering' });
  }

  private async *storedNumbers(): AsyncIterable<Buffer[]> {
    const { table, request } = this;
    requireScanAllowed({ table, access: { kind: 'ranges', restrictions: [] } }, request);
    const isKey = isKeyColumn(this.definition);
    const columns = isKey ? [] : [this.column];
    const finder = await openFinder(table, columns, usageOf(request), this.context);
    const place = isKey ? this.column : finder.layout.keyLength;
    for await (const page of finder.allRows()) {
      const cells = Array.from({ length: page.rowCount }, (_, row) => page.cell(row, place));
      yield cells.filter((cell) => cell !== null);
    }
  }
}

const readNumber = (cell: Buffer) => (cell.length === 0 ? 0n : readVarint(cell));
