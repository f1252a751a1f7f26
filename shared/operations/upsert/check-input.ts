import { requireColumn, type TableSchema } from '../../cassandra/table-schema.js';
import { RingsideError } from '../../core/errors.js';
import type {
  InputBatch,
  InputRow,
  RejectedRow,
  RowCheck,
  RowSource,
} from '../../files/contract.js';
import type { CellOrUnset } from '../../values/cql-type.js';
import { cellFromText } from '../../values/encode.js';
import type { OperationContext } from '../framework/context.js';
import { MAX_NOTES } from '../framework/tally.js';
import { RowLayout } from '../rows/row-layout.js';
import { RowBuckets } from './row-buckets.js';
import { rowCheckFor } from './row-check.js';
import type { UpsertRequest } from './upsert-request.js';

const MAX_REJECTED_FILE_LENGTH = 32 << 20;
/** Stands in the row-number column while a row is checked. */
const NUMBER_TO_COME = Buffer.of(0);

/** Reads a whole input before anything is written, and sets its good rows apart from the bad. */
export class CheckedInput {
  rowsAccepted = 0;
  rowsRejected = 0;
  readonly rejected: RejectedRow[] = [];
  rejectedFile = '';
  /** Each row is the table's columns, and then its number in the input. */
  readonly buckets: RowBuckets;
  /** The columns outside the key that some row sets. */
  readonly columnsSet = new Set<number>();

  private readonly layout: RowLayout;
  private readonly numberColumn?: number;

  constructor(
    private readonly table: TableSchema,
    private readonly source: RowSource,
    private readonly request: UpsertRequest,
    private readonly context: OperationContext,
  ) {
    this.layout = new RowLayout(table);
    this.buckets = new RowBuckets(
      this.layout,
      table.columns.length + 1,
      { bytes: source.estimatedBytes, isConditional: request.ifNotExists ?? false },
      context.run.scratch,
    );
    if (request.rowNumber !== undefined) {
      this.numberColumn = findNumberColumn(table, request.rowNumber);
    }
  }

  async read(isCosmos: boolean): Promise<void> {
    const check = this.withRowNumber(rowCheckFor(this.layout, isCosmos));
    for await (const batch of this.source.read(this.table.columns, check)) {
      this.context.run.throwIfAborted();
      this.reject(batch);
      this.rowsAccepted += batch.rows.length;
      await this.buckets.add(batch.rows.map((row) => this.accept(row)));
    }
  }

  private withRowNumber(check: RowCheck): RowCheck {
    const { numberColumn } = this;
    if (numberColumn === undefined) return check;
    const column = this.table.columns[numberColumn]!.name;
    return (cells) => {
      if (!cells[numberColumn]) return check(cells.with(numberColumn, NUMBER_TO_COME));
      return {
        column,
        code: 'invalid_value',
        message: 'The input has a value where rowNumber would write. Name another column.',
      };
    };
  }

  private accept({ row, cells }: InputRow): CellOrUnset[] {
    const { numberColumn, table } = this;
    if (numberColumn !== undefined) {
      cells[numberColumn] = cellFromText(table.columns[numberColumn]!.type, String(row));
    }
    const skipsNulls = this.request.nulls === 'skip';
    for (let column = this.layout.keyLength; column < table.columns.length; column++) {
      if (skipsNulls) cells[column] ??= undefined;
      if (cells[column] !== undefined) this.columnsSet.add(column);
    }
    const number = Buffer.allocUnsafe(6);
    number.writeUIntBE(row, 0, 6);
    cells[table.columns.length] = number;
    return cells;
  }

  private reject({ rejected, rejectedRecords }: InputBatch): void {
    this.rowsRejected += rejected.length;
    this.rejected.push(...rejected.slice(0, MAX_NOTES - this.rejected.length));
    if (!this.request.rejectedFile) return;
    for (const record of rejectedRecords) {
      if (this.rejectedFile.length < MAX_REJECTED_FILE_LENGTH) {
        this.rejectedFile += `${record.trimEnd()}\n`;
      } else {
        this.context.run.warn(
          'rejected_file_cut',
          'The file of rejected rows holds only the first 32 MB of them.',
        );
      }
    }
  }
}

export const rowNumberOf = (cell: Buffer) => cell.readUIntBE(0, 6);

function findNumberColumn(table: TableSchema, name: string): number {
  const column = requireColumn(table, name);
  if (['int', 'bigint', 'varint'].includes(column.type.kind)) {
    return table.columns.indexOf(column);
  }
  throw new RingsideError(
    'invalid_option',
    `rowNumber needs an int, bigint or varint column, and "${column.name}" is none.`,
    { option: 'rowNumber' },
  );
}
