import type { Database } from '../../cassandra/database.js';
import type { OutcomeListener } from '../../cassandra/row-write.js';
import type { TableColumn } from '../../cassandra/table-schema.js';
import { changesOf } from '../../cassandra/write/timed-changes.js';
import type { RowPage } from '../../values/row-page.js';
import { RowLayout } from '../rows/row-layout.js';
import { setCounters } from '../rows/set-counters.js';
import { timedRowOf } from './cell-times.js';
import type { CheckedRow } from './checked-row.js';
import type { UpsertPlan } from './upsert-plan.js';

/** The static columns that the input sets, or the regular ones. */
interface ColumnGroup {
  role: 'static' | 'regular';
  places: number[];
  columns: TableColumn[];
}

interface KeyedRow {
  index: number;
  key: Buffer[];
  cells: CheckedRow;
}

/**
 * For rows that one INSERT cannot write: counters, and cells with times of their own. Static cells
 * go first, under their partition's key.
 */
export class GroupedWriter {
  private readonly layout: RowLayout;
  private readonly statics: ColumnGroup;
  private readonly regular: ColumnGroup;

  constructor(
    private readonly plan: UpsertPlan,
    private readonly database: Database,
  ) {
    const { table, columnsSet } = plan;
    const groupOf = (role: ColumnGroup['role']) => {
      const places = columnsSet.filter((place) => table.columns[place]!.role === role);
      return { role, places, columns: places.map((place) => table.columns[place]!) };
    };
    this.layout = new RowLayout(table);
    this.statics = groupOf('static');
    this.regular = groupOf('regular');
  }

  async write(page: RowPage, report: OutcomeListener): Promise<void> {
    const { layout, statics, regular } = this;
    const rows = Array.from({ length: page.rowCount }, (_, index) => {
      const cells = page.rowWithUnset(index);
      return { index, cells, key: layout.keyOf(cells) };
    });
    const partitions = rows
      .filter(({ cells }) => {
        return layout.isStaticOnly(cells) || statics.places.some((at) => cells[at] !== undefined);
      })
      .map((row) => ({ ...row, key: layout.partitionKeyOf(row.cells) }));
    const reported = new Set<number>();
    await this.writeGroup(statics, partitions, (index, outcome) => {
      if (outcome.status === 'applied' && !layout.isStaticOnlyIn(page, index)) return;
      reported.add(index);
      report(index, outcome);
    });
    const rest = rows.filter(({ index }) => !reported.has(index));
    await this.writeGroup(regular, rest, report);
  }

  private writeGroup(group: ColumnGroup, rows: KeyedRow[], report: OutcomeListener): Promise<void> {
    if (!this.plan.hasCellTimes) return this.setCounters(group, rows, report);
    const { table, ttl, unknownTtl, timestamp } = this.plan;
    const fallback = { ttl, timestamp: timestamp === undefined ? undefined : BigInt(timestamp) };
    const writes = rows.map(({ key, cells }) => {
      const row = timedRowOf(this.layout, cells, group, fallback, unknownTtl);
      const changes = changesOf(group.role === 'static' ? { ...row, marker: undefined } : row);
      return { key, changes, rowsServed: Number(key.length === this.layout.keyOf(cells).length) };
    });
    return this.database.write(table, writes, (at, outcome) => report(rows[at]!.index, outcome));
  }

  private async setCounters(
    { places, columns }: ColumnGroup,
    rows: KeyedRow[],
    report: OutcomeListener,
  ) {
    const failures = await setCounters(
      this.plan.table,
      columns,
      rows.map(({ key, cells }) => ({ key, cells: places.map((place) => cells[place]) })),
      this.database,
    );
    rows.forEach(({ index }, at) => report(index, failures.get(at) ?? { status: 'applied' }));
  }
}
