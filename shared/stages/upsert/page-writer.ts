import type { Database } from '../../cassandra/database.js';
import {
  DELETE_ROW,
  type OutcomeListener,
  type PageInsert,
  type RowWrite,
} from '../../cassandra/row-write.js';
import type { TableSchema } from '../../cassandra/table-schema.js';
import { mapInLanes } from '../../core/concurrency.js';
import { getOrInsert } from '../../core/memo.js';
import type { RowPage } from '../../values/row-page.js';
import { RowLayout } from '../rows/row-layout.js';
import { rowTimesIn } from './row-times.js';
import { staticColumnsOf } from './static-cells.js';
import type { UpsertPlan } from './upsert-plan.js';

/** Inserts pages of checked rows, whose cells are sent from where they lie. */
export class PageWriter {
  private readonly layout: RowLayout;
  private readonly statics: number[];
  private readonly inserts: Record<'staticsOnly' | 'withStatics' | 'withoutStatics', PageInsert>;

  constructor(
    private readonly plan: UpsertPlan,
    private readonly database: Database,
  ) {
    const { columnsSet } = plan;
    this.layout = new RowLayout(plan.table);
    const { partitionKeyLength, keyLength } = this.layout;
    this.statics = staticColumnsOf(this.layout).filter((column) => columnsSet.includes(column));
    const regular = columnsSet.filter((column) => !this.statics.includes(column));
    this.inserts = {
      staticsOnly: this.insertOf(partitionKeyLength, this.statics),
      withStatics: this.insertOf(keyLength, columnsSet),
      withoutStatics: this.insertOf(keyLength, regular),
    };
  }

  async write(page: RowPage, report: OutcomeListener): Promise<void> {
    const groups = new Map<PageInsert, number[]>();
    for (let row = 0; row < page.rowCount; row++) {
      getOrInsert(groups, this.insertFor(page, row), () => []).push(row);
    }
    const timed = [...groups].flatMap(([insert, rows]) => this.byTimes(insert, page, rows));
    await mapInLanes(timed, Infinity, ({ insert, rows }) =>
      this.database.insert(this.plan.table, insert, { page, rows }, report),
    );
  }

  /** Rows that have times of their own share an insert where those are equal. */
  private byTimes(insert: PageInsert, page: RowPage, rows: number[]) {
    if (!this.plan.hasRowTimes) return [{ insert, rows }];
    const groups = new Map<string, { insert: PageInsert; rows: number[] }>();
    for (const row of rows) {
      const times = rowTimesIn(page, row, this.plan, insert);
      const group = () => ({ insert: { ...insert, ...times }, rows: [] });
      getOrInsert(groups, `${times.ttl} ${times.timestamp}`, group).rows.push(row);
    }
    return [...groups.values()];
  }

  /** A statement that names a static column has its partition to itself, so few rows may use one. */
  private insertFor(page: RowPage, row: number): PageInsert {
    if (this.layout.isStaticOnlyIn(page, row)) return this.inserts.staticsOnly;
    for (const column of this.statics) {
      const isSet = page.lengthOf(row, column) > 0 || page.cellOrUnset(row, column) !== undefined;
      if (isSet) return this.inserts.withStatics;
    }
    return this.inserts.withoutStatics;
  }

  private insertOf(keyLength: number, columns: number[]): PageInsert {
    const { table, ttl, timestamp, ifNotExists } = this.plan;
    return {
      keyLength,
      columns: columns.map((column) => table.columns[column]!.name),
      places: [...new Array(keyLength).keys(), ...columns],
      ttl,
      timestamp: timestamp === undefined ? undefined : BigInt(timestamp),
      ifNotExists,
    };
  }
}

/** For a table whose key is its first column. */
export function deleteStaleRows(
  table: TableSchema,
  page: RowPage,
  database: Database,
  report: OutcomeListener,
) {
  const writes = Array.from({ length: page.rowCount }, (_, row): RowWrite => {
    return { key: [page.cell(row, 0)!], changes: DELETE_ROW };
  });
  return database.write(table, writes, report);
}
