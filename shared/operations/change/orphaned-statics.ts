import type { Database } from '../../cassandra/database.js';
import type { RowWrite } from '../../cassandra/row-write.js';
import { primaryKey } from '../../cassandra/table-schema.js';
import type { Cell } from '../../values/cql-type.js';
import { RowFinder } from '../rows/row-finder.js';
import type { RowLayout } from '../rows/row-layout.js';
import { valueOf } from '../rows/selection.js';

/**
 * Static cells outlive a partition's last row, and would still read as a row. This deletes them
 * wherever the partition of one of the deleted rows has no other left.
 */
export async function deleteOrphanedStatics(
  deletedRows: readonly Cell[][],
  layout: RowLayout,
  database: Database,
): Promise<void> {
  const { table } = layout;
  const statics = table.columns.filter((column) => column.role === 'static');
  if (statics.length === 0) return;
  const selectors = primaryKey(table).map(valueOf);
  const finder = new RowFinder({ table, selectors, restrictions: [] }, database);

  const keys = deletedRows.map((row) => layout.partitionKeyOf(row));
  const partitions = [...new Map(keys.map((key) => [layout.identityOf(key), key])).values()];
  const orphaned: Buffer[][] = [];
  await finder.findRows(partitions, (index, firstRow) => {
    if (layout.isStaticOnly(firstRow)) orphaned.push(partitions[index]!);
  });
  const changes: RowWrite['changes'] = [
    { action: 'delete', columns: statics.map(({ name }) => name), cells: [] },
  ];
  const writes = orphaned.map((key) => ({ key, changes }));
  await database.write(table, writes, () => {});
}
