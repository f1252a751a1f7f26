import { writeInt64 } from '../../values/numbers.js';
import type { CellOrUnset, CqlType } from '../../values/cql-type.js';
import type { RowPage } from '../../values/row-page.js';
import { isMultiCell } from '../../values/type-text.js';
import type { Change, PageInsert, RowWrite, WriteCondition } from '../row-write.js';
import type { BoundStatement } from '../session/session.js';
import type { Statement } from '../session/statements.js';
import { isCounterTable, requireColumn, type TableSchema } from '../table-schema.js';
import { buildChange, type Shape } from './change-text.js';
import { comparedBytes } from './conditions.js';

// What the server adds when it weighs a batch: times and TTLs of rows, cells and collection items.
const ROW_WEIGHT = 48;
const CELL_WEIGHT = 24;
const ITEM_WEIGHT = 40;

const NO_BYTES = Buffer.alloc(0);

const actionNumbers = { insert: 0, update: 1, increment: 2, delete: 3 };

/** What is worked out once for each list of columns. */
interface ColumnSet {
  statements: Map<number | string, Statement>;
  writesStatics: boolean;
  multiCells: { index: number; type: CqlType }[];
}

export interface BoundRow {
  statements: BoundStatement[];
  /** Of the key and the cells. */
  bytes: number;
  /** At least what the server counts against its limit for a batch. */
  weight: number;
  writesStatics: boolean;
  hasOwnTimestamp: boolean;
  /** Whether a second copy of the write would do no harm. */
  isRepeatable: boolean;
}

/** Binds rows of a page to one insert. */
export interface PageBinder {
  writesStatics: boolean;
  weightOf(page: RowPage, row: number): number;
  bind(page: RowPage, rows: readonly number[]): BoundRow;
}

function usingValues({ action, ttl, timestamp }: Change): Buffer[] {
  const values = [];
  if (ttl !== undefined && action !== 'delete') {
    const cell = Buffer.allocUnsafe(4);
    cell.writeInt32BE(ttl);
    values.push(cell);
  }
  if (timestamp !== undefined) values.push(writeInt64(timestamp));
  return values;
}

/** In the order of the statement's markers. */
function valuesOf(key: readonly Buffer[], change: Change, shape: Shape): CellOrUnset[] {
  const using = usingValues(change);
  if (shape.action === 'insert') return [...key, ...change.cells, ...using];
  const expected = shape.condition?.kind === 'unchanged' ? shape.condition.cells : [];
  return [...using, ...change.cells, ...key, ...expected];
}

function itemCount(type: CqlType, cell: CellOrUnset): number {
  if (type.kind === 'udt') return type.fields.length;
  return cell && cell.length >= 4 ? cell.readUInt32BE() : 0;
}

const doesNothing = ({ action, columns }: Change) =>
  columns.length === 0 && (action === 'update' || action === 'increment');

/** Only an insert takes IF NOT EXISTS, and only the others take the other conditions. */
function conditionBearer(changes: readonly Change[], condition: WriteCondition): Change {
  const wantsInsert = condition.kind === 'absent';
  const bearer = changes.find((change) => (change.action === 'insert') === wantsInsert);
  if (!bearer) throw new Error(`None of the changes can bear the condition "${condition.kind}".`);
  return bearer;
}

/** Turns one table's writes into statements and their values. */
export class RowBinder {
  readonly isCounterTable: boolean;

  private readonly byArray = new WeakMap<readonly string[], ColumnSet>();
  private readonly byNames = new Map<string, ColumnSet>();

  constructor(private readonly table: TableSchema) {
    this.isCounterTable = isCounterTable(table);
  }

  bind({ key, range, changes, condition }: RowWrite): BoundRow {
    const row: BoundRow = {
      statements: [],
      bytes: 0,
      weight: 0,
      writesStatics: false,
      hasOwnTimestamp: false,
      isRepeatable: condition?.kind !== 'absent' || condition.resend === true,
    };
    let keyBytes = 0;
    for (const cell of key) keyBytes += cell.length;
    const whereValues = range ? [...key, ...range] : key;
    const effective = changes.some(doesNothing) ? changes.filter((c) => !doesNothing(c)) : changes;
    const bearer = condition && conditionBearer(effective, condition);

    for (const change of effective) {
      const { action, columns, cells } = change;
      const set = this.columnSet(columns);
      const shape: Shape = {
        action,
        columns,
        field: change.field,
        keyLength: key.length,
        hasRange: range !== undefined,
        hasTtl: change.ttl !== undefined && action !== 'delete',
        hasTimestamp: change.timestamp !== undefined,
        condition: change === bearer ? condition : undefined,
      };
      const statement = this.statement(set, shape);
      row.statements.push({ statement, values: valuesOf(whereValues, change, shape) });

      for (const cell of cells) if (cell) row.bytes += cell.length;
      row.weight += keyBytes + ROW_WEIGHT + columns.length * CELL_WEIGHT;
      for (const { index, type } of set.multiCells) {
        row.weight += itemCount(type, cells[index]) * ITEM_WEIGHT;
      }
      row.writesStatics ||= set.writesStatics;
      row.hasOwnTimestamp ||= shape.hasTimestamp;
      // At a fixed timestamp, a list that is written again is appended to itself.
      const doublesList =
        shape.hasTimestamp &&
        set.multiCells.some(({ index, type }) => type.kind === 'list' && cells[index]);
      const addsAgain = doublesList || action === 'increment';
      if (addsAgain && condition?.kind !== 'unchanged') row.isRepeatable = false;
    }
    row.weight += row.bytes + comparedBytes(condition);
    row.bytes += keyBytes;
    return row;
  }

  /** What the rows of an insert share is bound once, as a row without cells. */
  pageBinder(insert: PageInsert): PageBinder {
    const { keyLength, columns, places, ttl, timestamp } = insert;
    const change: Change = { action: 'insert', columns, cells: [], ttl, timestamp };
    const empty = this.bind({
      key: new Array<Buffer>(keyLength).fill(NO_BYTES),
      changes: [change],
      condition: insert.ifNotExists ? { kind: 'absent' } : undefined,
    });
    const { writesStatics, hasOwnTimestamp, isRepeatable } = empty;
    const { statement } = empty.statements[0]!;
    const last = usingValues(change);
    const { multiCells } = this.columnSet(columns);
    const doublesList = hasOwnTimestamp && multiCells.some(({ type }) => type.kind === 'list');

    function addedWeight(page: RowPage, row: number): number {
      let items = 0;
      for (const { index, type } of multiCells) {
        items += itemCount(type, page.cell(row, places[keyLength + index]!));
      }
      return empty.weight + items * ITEM_WEIGHT;
    }

    return {
      writesStatics,
      weightOf: (page, row) => page.lengthOfAll(row, places) + addedWeight(page, row),
      bind(page, rows) {
        let bytes = 0;
        let added = 0;
        for (const row of rows) {
          bytes += page.lengthOfAll(row, places);
          added += addedWeight(page, row);
        }
        return {
          statements: [{ statement, values: { page, rows, places, last } }],
          bytes,
          weight: bytes + added,
          writesStatics,
          hasOwnTimestamp,
          isRepeatable: isRepeatable && !doublesList,
        };
      },
    };
  }

  private statement(set: ColumnSet, shape: Shape): Statement {
    const { action, keyLength, hasTtl, hasTimestamp, condition } = shape;
    const plain = keyLength * 16 + actionNumbers[action] * 4 + +hasTtl * 2 + +hasTimestamp;
    const compared = condition?.kind === 'unchanged' ? condition.columns : undefined;
    const isPlain = !condition && !shape.hasRange && shape.field === undefined;
    const key = isPlain ? plain : JSON.stringify([plain, condition?.kind, compared, shape.field]);
    let statement = set.statements.get(key);
    if (!statement) {
      statement = buildChange(this.table, shape);
      set.statements.set(key, statement);
    }
    return statement;
  }

  private columnSet(names: readonly string[]): ColumnSet {
    const known = this.byArray.get(names);
    if (known) return known;
    const key = JSON.stringify(names);
    const set = this.byNames.get(key) ?? this.describe(names);
    this.byNames.set(key, set);
    this.byArray.set(names, set);
    return set;
  }

  private describe(names: readonly string[]): ColumnSet {
    const columns = names.map((name) => requireColumn(this.table, name));
    const multiCells = columns
      .map(({ type }, index) => ({ index, type }))
      .filter(({ type }) => isMultiCell(type));
    return {
      statements: new Map(),
      writesStatics: columns.some((column) => column.role === 'static'),
      multiCells,
    };
  }
}
