import { RingsideError } from '../../api/errors.js';
import type { Scratch } from '../../store/scratch.js';
import type { RowCheck } from '../../files/contract.js';
import type { Cell, CellOrUnset } from '../../values/cql-type.js';
import { cellToText } from '../../values/decode.js';
import { clip } from '../../values/value-errors.js';
import type { RowLayout } from '../rows/row-layout.js';
import { showKey } from '../rows/shown-values.js';
import { type CheckedRow, detached, ordinalOf } from './checked-row.js';
import { RowBuckets } from './row-buckets.js';
import { RowMarks } from './row-marks.js';
import { ttlOfRow } from './row-times.js';
import type { UpsertRequest } from './upsert-request.js';

/** So many more than `maxErrors` fail the load for sure, and further ones need no memory. */
const MAX_EXTRA_CONFLICTS = 100_000;

/** The cell that a partition gets in one static column, and the row that writes it. */
interface Winner {
  cell: Cell;
  row: number;
  /** In seconds. */
  life: number;
}

export const staticColumnsOf = ({ table }: RowLayout) =>
  table.columns.flatMap(({ role }, index) => (role === 'static' ? [index] : []));

const partitionOf = (layout: RowLayout, row: CheckedRow) =>
  layout.identityOf(layout.partitionKeyOf(row));

const partitionText = (layout: RowLayout, row: CheckedRow) =>
  JSON.stringify(showKey(layout.table, layout.partitionKeyOf(row)));

/** Keys that follow each other mostly differ at their end, which saves a native call. */
function areAlike(a: CellOrUnset, b: CellOrUnset): boolean {
  return a && b ? a[a.length - 1] === b[b.length - 1] && a.equals(b) : a === b;
}

/**
 * Settles which row writes each static cell of a partition: a value beats a null, and only with
 * `allowMerge` an earlier value. Of rows with one value, the longest-lived writes it, lest it expire
 * before one of them. The other rows' cells are surplus.
 */
export class StaticCells {
  hasSurplus = false;
  /** The partitions that were given two values for one cell. */
  readonly conflicts = new Set<string>();
  private readonly columns: number[];
  private readonly surplus: RowMarks[];
  /** Of the rows that set static cells: the partition key, those cells, the row's TTL and its place. */
  private readonly buckets: RowBuckets;
  private previous?: CheckedRow;

  constructor(
    private readonly layout: RowLayout,
    private readonly request: Pick<
      UpsertRequest,
      'allowMerge' | 'ifNotExists' | 'maxErrors' | 'hasRowTimes' | 'ttl'
    >,
    inputBytes: number,
    scratch: Scratch,
  ) {
    this.columns = staticColumnsOf(layout);
    this.surplus = this.columns.map(() => new RowMarks());
    const columnCount = layout.partitionKeyLength + this.columns.length + 2;
    const share = (columnCount - 2) / layout.table.columns.length;
    this.buckets = new RowBuckets(columnCount, inputBytes * share, scratch);
  }

  /** Cells that only repeat those of the row above, as in an export, are unset at once. */
  add(rows: CheckedRow[]): Promise<void> {
    const { layout, columns } = this;
    const entries: CheckedRow[] = [];
    for (const row of rows) {
      const entry = this.entryOf(row);
      if (!entry) continue;
      if (!this.request.ifNotExists && this.repeatsPrevious(entry)) {
        for (const column of columns) row[column] = undefined;
      } else {
        entries.push(entry);
        this.previous = entry;
      }
    }
    this.previous = this.previous?.map(detached);
    return this.buckets.add(entries, (entry) => layout.hashOf(entry, layout.partitionKeyLength));
  }

  /** Call it once, after the last row. */
  async settle(): Promise<void> {
    for await (const bucket of this.buckets.drain()) {
      const partitions = new Map<string, Winner[]>();
      for await (const page of bucket.pages) {
        for (let row = 0; row < page.rowCount; row++) {
          if (!bucket.mayRepeat(page, row)) continue;
          this.compete(page.rowWithUnset(row, page.columnCount - 1), partitions);
        }
      }
    }
  }

  dropSurplus(row: CheckedRow): void {
    const number = ordinalOf(row.at(-1));
    this.columns.forEach((column, index) => {
      // A conditional row may be skipped, so each keeps its values.
      if (this.request.ifNotExists && row[column]) return;
      if (this.surplus[index]!.has(number)) row[column] = undefined;
    });
  }

  /** Undefined where the row sets no static cell. */
  private entryOf(row: CheckedRow): CheckedRow | undefined {
    const entry: CheckedRow = this.layout.partitionKeyOf(row);
    let setsAny = false;
    for (const column of this.columns) {
      entry.push(row[column]);
      setsAny ||= row[column] !== undefined;
    }
    const ttl = this.request.hasRowTimes ? row[this.layout.table.columns.length] : undefined;
    entry.push(ttl, row[row.length - 1]);
    return setsAny ? entry : undefined;
  }

  private repeatsPrevious(entry: CheckedRow): boolean {
    const { previous } = this;
    if (!previous) return false;
    for (let index = 0; index < entry.length - 1; index++) {
      if (!areAlike(previous[index], entry[index])) return false;
    }
    return true;
  }

  private compete(entry: CheckedRow, partitions: Map<string, Winner[]>): void {
    const partition = partitionOf(this.layout, entry);
    const winners = partitions.get(partition) ?? [];
    partitions.set(partition, winners);
    const row = ordinalOf(entry.at(-1));
    const life = ttlOfRow(entry.at(-2), this.request.ttl) ?? this.layout.table.defaultTtl;
    const own = { row, life: life || Infinity };
    entry.slice(this.layout.partitionKeyLength, -2).forEach((cell, index) => {
      if (cell === undefined) return;
      const rival = winners[index];
      if (this.request.ifNotExists && cell && rival?.cell && own.life !== rival.life) {
        throw this.unevenLives(entry, index);
      }
      const differs = !rival || !areAlike(cell, rival.cell);
      const wins = !rival || (cell !== null && (differs || own.life > rival.life));
      if (wins) winners[index] = { cell: cell && Buffer.from(cell), ...own };
      if (wins && differs && rival?.cell) this.noteConflict(partition);
      if (!rival) return;
      this.surplus[index]!.add(wins ? rival.row : row);
      this.hasSurplus = true;
    });
  }

  /** Each conditional row writes its static cells, and whichever comes last would set their TTL. */
  private unevenLives(entry: CheckedRow, index: number): RingsideError {
    const { name } = this.layout.table.columns[this.columns[index]!]!;
    const message = `"${name}" is static, and the new rows of the partition ${partitionText(this.layout, entry)} give it different TTLs, so it could expire before some of them.`;
    return new RingsideError('invalid_value', message, {
      column: name,
      cure: {
        kind: 'set-option',
        option: 'ifUnchanged',
        value: false,
        alternative: 'Write the static column in a statement of its own',
      },
    });
  }

  private noteConflict(partition: string): void {
    const { allowMerge, maxErrors = 0 } = this.request;
    if (allowMerge || this.conflicts.size > maxErrors + MAX_EXTRA_CONFLICTS) return;
    this.conflicts.add(partition);
  }
}

/** Rejects each row that gives one of these partitions a second value for a static cell. */
export function staticConflictCheck(layout: RowLayout, conflicts: Set<string>): RowCheck {
  const columns = staticColumnsOf(layout);
  const firstValues = new Map<string, CellOrUnset[]>();
  return (cells) => {
    const partition = partitionOf(layout, cells);
    if (!conflicts.has(partition)) return undefined;
    const first = firstValues.get(partition) ?? [];
    firstValues.set(partition, first);
    const differing = columns.find((at) => cells[at] && first[at] && !first[at].equals(cells[at]));
    if (differing === undefined) {
      for (const column of columns) first[column] ??= detached(cells[column]);
      return undefined;
    }
    const { name, type } = layout.table.columns[differing]!;
    const [earlier, own] = [first, cells].map((row) => clip(cellToText(type, row[differing]!)));
    const message = `The column is static, so the partition ${partitionText(layout, cells)} has one value: "${own}" would replace the "${earlier}" of an earlier row. With \`allowMerge=true\` the later wins.`;
    return { column: name, code: 'rows_would_merge', message };
  };
}
