import type { Database } from '../../cassandra/database.js';
import type { Change } from '../../cassandra/row-write.js';
import type { ScanSlice } from '../../cassandra/scan-spec.js';
import { isCounterTable } from '../../cassandra/table-schema.js';
import { RingsideError } from '../../core/errors.js';
import type { Run } from '../../core/run.js';
import type { Cell } from '../../values/cql-type.js';
import { RowPage, RowPageBuilder } from '../../values/row-page.js';
import type { Operation } from '../framework/operation.js';
import type { Tally } from '../framework/tally.js';
import { computedCellReader } from '../rows/computed-cells.js';
import { RowLayout } from '../rows/row-layout.js';
import { type SelectedPage, SelectionReader } from '../rows/selection.js';
import type { ChangePlan, ChangeSlice } from './change-request.js';
import { type ChangePosition, ChangeWorker, type RowChanger } from './change-worker.js';
import { CountedWrites } from './counted-writes.js';
import { Guard } from './guard.js';
import { remainingTtlReader } from './remaining-ttl.js';
import { StaticValues } from './static-values.js';
import {
  planUpdate,
  type UpdateDetails,
  updateOptions,
  type UpdateRequest,
} from './update-plan.js';

const COUNTS = ['rowsMatched', 'rowsWritten', 'rowsConflicted'];

/** A prepared row is the row as read, then the new cells, then when it was read. */
class Updater implements RowChanger {
  readonly counts = COUNTS;
  readonly reader: RowChanger['reader'];
  private readonly layout: RowLayout;
  private readonly guard?: Guard;
  private readonly staticValues: StaticValues;
  private readonly firstNewCell: number;
  private readonly ttlReaders: ReturnType<typeof remainingTtlReader>[];
  /** The writer prepares one statement for each array of names. */
  private readonly columnLists = new Map<string, string[]>();

  constructor(
    private readonly plan: ChangePlan<UpdateDetails>,
    selectionReader: SelectionReader,
    private readonly database: Database,
    private readonly run: Run,
  ) {
    const { spec } = plan.selection;
    this.reader = plan.details.skipsLookUp
      ? { read: (slice) => rowsOfKeys(slice, selectionReader) }
      : selectionReader;
    this.layout = new RowLayout(spec.table);
    this.guard = plan.details.ifUnchanged ? new Guard(spec) : undefined;
    this.staticValues = new StaticValues(this.layout, plan.details.assigned);
    this.firstNewCell = spec.selectors.length;
    this.ttlReaders = plan.details.assigned.map((column) => remainingTtlReader(spec, column));
  }

  prepare({ scanned: { page }, rows = [], computed }: SelectedPage): RowPage {
    const { selection, details } = this.plan;
    const builder = new RowPageBuilder(this.firstNewCell + details.assigned.length + 1);
    if (!computed || rows.length === 0) return builder.finish();
    const readers = details.assigned.map((column, index) =>
      computedCellReader(selection, index, column, page, computed),
    );
    const readAt = Buffer.allocUnsafe(8);
    readAt.writeDoubleBE(this.run.clock.now());
    rows.forEach((row, match) => {
      const cells = readers.map((read) => read(match, row));
      if (isCounterTable(this.layout.table) && cells.includes(null)) {
        throw new RingsideError(
          'invalid_value',
          'A counter cannot change by null. Use coalesce() to give a number.',
        );
      }
      const read = page.row(row);
      this.staticValues.requireOneFor(read, cells);
      this.warnOfUnknownTtl(read);
      builder.addRow([...read, ...cells, readAt]);
    });
    this.staticValues.endPage();
    return builder.finish();
  }

  async write(prepared: RowPage, tally: Tally): Promise<void> {
    const { layout, guard } = this;
    const all = [...this.plan.details.assigned.keys()];
    const statics = all.filter((index) => this.plan.details.assigned[index]!.role === 'static');
    const writes = new CountedWrites(layout, guard);
    for (let index = 0; index < prepared.rowCount; index++) {
      const row = prepared.row(index);
      if (statics.length < all.length && !layout.isStaticOnly(row)) {
        writes.addForRow(row, this.changesOf(row, all));
      } else if (statics.length > 0) {
        writes.addForPartition(row, this.changesOf(row, statics));
      }
    }
    await writes.send(this.database, tally, 'rowsWritten');
  }

  /** One change for each TTL among the assignments. */
  private changesOf(row: Cell[], assignments: number[]): Change[] {
    const byTtl = new Map<number | undefined, number[]>();
    for (const assignment of assignments) {
      const ttl = this.plan.details.ttl ?? this.remainingTtl(row, assignment);
      byTtl.set(ttl, [...(byTtl.get(ttl) ?? []), assignment]);
    }
    const action = isCounterTable(this.layout.table) ? 'increment' : 'update';
    return [...byTtl].map(([ttl, group]) => {
      const cells = group.map((assignment) => row[this.firstNewCell + assignment]);
      return { action, columns: this.columnList(group), cells, ttl };
    });
  }

  private warnOfUnknownTtl(row: Cell[]): void {
    if (this.plan.details.ttl !== undefined || isCounterTable(this.layout.table)) return;
    if (this.ttlReaders.every((read) => read(row) !== undefined)) return;
    const message =
      "Some rows have no cell whose TTL can be read, only a key or unfrozen collections, so their new cells get the table's default TTL. Give ttl to set another.";
    this.run.warn('ttl_unknown', message);
  }

  private remainingTtl(row: Cell[], assignment: number): number | undefined {
    if (isCounterTable(this.layout.table)) return undefined;
    const whenRead = this.ttlReaders[assignment]!(row);
    if (!whenRead) return whenRead;
    const secondsSince = Math.floor((this.run.clock.now() - row.at(-1)!.readDoubleBE()) / 1000);
    return Math.max(1, whenRead - Math.max(0, secondsSince));
  }

  private columnList(assignments: number[]): string[] {
    const key = assignments.join();
    const names =
      this.columnLists.get(key) ??
      assignments.map((index) => this.plan.details.assigned[index]!.name);
    this.columnLists.set(key, names);
    return names;
  }
}

/** The keys themselves, as if they had been read. */
async function rowsOfKeys(slice: ScanSlice, reader: SelectionReader): Promise<SelectedPage> {
  const keys = slice.kind === 'keys' ? slice.keys : [];
  const rows = keys.map((key) => key.map((cell) => Buffer.from(cell, 'hex')));
  const page = RowPage.of(rows, keys[0]?.length ?? 0);
  const positionAfter = (keyIndex: number) => ({ keyIndex, pagingState: null, skip: 0 });
  return { scanned: { page, next: null, positionAfter }, ...(await reader.match(page)) };
}

export const update: Operation<
  UpdateRequest,
  ChangePlan<UpdateDetails>,
  ChangeSlice,
  ChangePosition
> = {
  name: 'update',
  options: updateOptions,
  writeCounts: COUNTS,
  plan: planUpdate,

  async worker(plan, context) {
    const database = await context.database(plan.usage);
    const reader = new SelectionReader(plan.selection, database, context);
    return new ChangeWorker(plan, new Updater(plan, reader, database, context.run), context);
  },
};
