import type { TableColumn } from '../../cassandra/table-schema.js';
import { RingsideError } from '../../core/errors.js';
import { compareCells } from '../../values/compare.js';
import type { Cell, CellOrUnset } from '../../values/cql-type.js';
import type { RowLayout } from '../rows/row-layout.js';

function areEqual({ type }: TableColumn, a: CellOrUnset, b: CellOrUnset): boolean {
  return a && b ? compareCells(type, a, b) === 0 : a === b;
}

/** A static cell belongs to the partition, so all its rows must ask for the same new value. */
export class StaticValues {
  private readonly statics: { column: TableColumn; index: number }[];
  /** Of the partitions in which a page ended, and which the next may go on with. */
  private readonly unfinished = new Map<string, Cell[]>();
  private current?: { partition: string; cells: Cell[] };

  constructor(
    private readonly layout: RowLayout,
    assigned: TableColumn[],
  ) {
    this.statics = assigned
      .map((column, index) => ({ column, index }))
      .filter(({ column }) => column.role === 'static');
  }

  requireOneFor(row: Cell[], cells: Cell[]): void {
    if (this.statics.length === 0) return;
    const partition = this.layout.identityOf(this.layout.partitionKeyOf(row));
    const earlier =
      this.current?.partition === partition ? this.current.cells : this.unfinished.get(partition);
    this.unfinished.delete(partition);
    this.current = { partition, cells };
    if (!earlier) return;
    for (const { column, index } of this.statics) {
      if (areEqual(column, earlier[index], cells[index])) continue;
      const message = `"${column.name}" is static, and the rows of one partition give it different values. Compute it from static and partition key columns, or match one row.`;
      throw new RingsideError('invalid_value', message, { column: column.name });
    }
  }

  endPage(): void {
    if (this.current) this.unfinished.set(this.current.partition, this.current.cells);
    this.current = undefined;
  }
}
