import type { Change } from '../../cassandra/row-write.js';
import type { ScanSpec, Selector } from '../../cassandra/scan-spec.js';
import {
  isCounterTable,
  isKeyColumn,
  type TableColumn,
  type TableSchema,
} from '../../cassandra/table-schema.js';
import type { RowPage } from '../../values/row-page.js';
import { isMultiCell } from '../../values/type-text.js';
import { indexOfSelector } from '../rows/selection.js';

export const keepable = ['ttl', 'writetime'] as const;
export type Kept = (typeof keepable)[number];

/** As in a write: a TTL of 0 is for ever, and what is not kept is undefined. */
export type Times = Pick<Change, 'ttl' | 'timestamp'>;

/** A column with a TTL and a write time of its own, and where a page has them. */
export interface TimedColumn {
  name: string;
  isStatic: boolean;
  /** Of a selector that is null exactly where the cell is. */
  presence: number;
  ttl: number;
  writetime: number;
}

interface SourceRow {
  page: RowPage;
  row: number;
}

const timedColumnsOf = (table: TableSchema) =>
  isCounterTable(table)
    ? []
    : table.columns.filter((column) => !isKeyColumn(column) && !isMultiCell(column.type));

/** Columns that are not `read` still say how long their row lives; a write time shows that they are set. */
export function timeSelectors(
  table: TableSchema,
  read: readonly TableColumn[],
  kept: readonly Kept[],
): Selector[] {
  if (kept.length === 0) return [];
  return timedColumnsOf(table).flatMap((column) => {
    const kinds = new Set<Kept>(read.includes(column) ? kept : [...kept, 'writetime']);
    return [...kinds].map((of) => ({ column: column.name, of }));
  });
}

export const outlives = (a: number, b: number) => a !== b && (a === 0 || (b !== 0 && a > b));

function isNull({ page, row }: SourceRow, column: number): boolean {
  return page.bytes.readInt32BE(page.offsets[row * page.columnCount + column]) < 0;
}

/** Reads TTLs and write times from the rows of a scan. */
export class SourceTimes {
  readonly keepsTtl: boolean;
  readonly keepsWritetime: boolean;
  private readonly columns: TimedColumn[];

  constructor({ table, selectors }: ScanSpec, kept: readonly Kept[]) {
    this.keepsTtl = kept.includes('ttl');
    this.keepsWritetime = kept.includes('writetime');
    this.columns = (kept.length === 0 ? [] : timedColumnsOf(table)).map(({ name, role }) => {
      const placeOf = (of: Selector['of']) => indexOfSelector(selectors, { column: name, of });
      const writetime = placeOf('writetime');
      const presence = writetime >= 0 ? writetime : placeOf('value');
      return { name, isStatic: role === 'static', presence, ttl: placeOf('ttl'), writetime };
    });
  }

  columnFor(source: TableColumn | undefined): TimedColumn | undefined {
    return this.columns.find(({ name }) => name === source?.name);
  }

  /** Whether all there is to keep is that the row lives for ever. Most rows are so. */
  isPlain(row: SourceRow): boolean {
    if (this.keepsWritetime) return false;
    if (!this.keepsTtl) return true;
    let hasCell = false;
    for (const column of this.columns) {
      if (!isNull(row, column.ttl)) return false;
      hasCell ||= !column.isStatic && !isNull(row, column.presence);
    }
    return hasCell;
  }

  ofCell({ page, row }: SourceRow, column: TimedColumn): Times {
    const times: Times = {};
    if (this.keepsTtl) {
      const ttl = page.cell(row, column.ttl);
      times.ttl = ttl ? Math.max(1, ttl.readInt32BE()) : 0;
    }
    if (this.keepsWritetime) times.timestamp = page.cell(row, column.writetime)?.readBigInt64BE();
    return times;
  }

  /** The longest TTL and the latest write time among the static or the other cells, if any is set. */
  ofRow(row: SourceRow, isStatic: boolean): Times | undefined {
    let all: Times | undefined;
    for (const column of this.columns) {
      if (column.isStatic !== isStatic || isNull(row, column.presence)) continue;
      const own = this.ofCell(row, column);
      all ??= own;
      if (this.keepsTtl && outlives(own.ttl!, all.ttl!)) all.ttl = own.ttl;
      if (this.keepsWritetime && own.timestamp! > all.timestamp!) all.timestamp = own.timestamp;
    }
    return all;
  }
}
