import type { WriteCondition } from '../../cassandra/row-write.js';
import type { ScanSpec } from '../../cassandra/scan-spec.js';
import { isKeyColumn, requireColumn } from '../../cassandra/table-schema.js';
import type { Cell } from '../../values/cql-type.js';

/** Gives the condition of `ifUnchanged`: that the cells which were read are still the same. */
export class Guard {
  private readonly ofRow: { columns: string[]; indexes: number[] };
  private readonly ofPartition: { columns: string[]; indexes: number[] };

  constructor({ table, selectors }: ScanSpec) {
    const read = selectors
      .map((selector, index) => ({
        index,
        of: selector.of,
        column: requireColumn(table, selector.column),
      }))
      .filter(({ of, column }) => of === 'value' && !isKeyColumn(column));
    const shapeOf = (cells: typeof read) => ({
      columns: cells.map(({ column }) => column.name),
      indexes: cells.map(({ index }) => index),
    });
    this.ofRow = shapeOf(read);
    this.ofPartition = shapeOf(read.filter(({ column }) => column.role === 'static'));
  }

  /** A write by the partition key alone can compare only static cells. */
  conditionFor(row: readonly Cell[], scope: 'row' | 'partition'): WriteCondition {
    const { columns, indexes } = scope === 'row' ? this.ofRow : this.ofPartition;
    if (columns.length === 0) return { kind: 'present' };
    return { kind: 'unchanged', columns, cells: indexes.map((index) => row[index] ?? null) };
  }
}
