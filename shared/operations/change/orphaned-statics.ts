import type { Database } from '../../cassandra/database.js';
import type { RowWrite } from '../../cassandra/row-write.js';
import type { ScanPosition, ScanSpec } from '../../cassandra/scan-spec.js';
import { primaryKey } from '../../cassandra/table-schema.js';
import { mapInLanes } from '../../core/concurrency.js';
import type { Cell } from '../../values/cql-type.js';
import type { RowLayout } from '../rows/row-layout.js';
import { valueOf } from '../rows/selection.js';

const LOOK_UPS_AT_ONCE = 16;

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
  const spec: ScanSpec = { table, selectors: primaryKey(table).map(valueOf), restrictions: [] };

  async function hasOnlyStatics(key: Buffer[]): Promise<boolean> {
    const keys = [key.map((cell) => cell.toString('hex'))];
    let position: ScanPosition | null = null;
    do {
      const { page, next } = await database.readPage(spec, { kind: 'keys', keys }, position, 1);
      if (page.rowCount > 0) return layout.isStaticOnly(page.row(0));
      position = next;
    } while (position);
    return false;
  }

  const keys = deletedRows.map((row) => layout.partitionKeyOf(row));
  const partitions = [...new Map(keys.map((key) => [layout.identityOf(key), key])).values()];
  const isOrphaned = await mapInLanes(partitions, LOOK_UPS_AT_ONCE, hasOnlyStatics);
  const changes: RowWrite['changes'] = [
    { action: 'delete', columns: statics.map(({ name }) => name), cells: [] },
  ];
  const writes = partitions
    .filter((_, index) => isOrphaned[index])
    .map((key) => ({ key, changes }));
  await database.write(table, writes, () => {});
}
