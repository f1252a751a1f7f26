import type { Database } from '../../cassandra/database.js';
import type { Change, RowWrite } from '../../cassandra/row-write.js';
import { isCounterTable } from '../../cassandra/table-schema.js';
import type { Run } from '../../core/run.js';
import type { Cell, CellOrUnset } from '../../values/cql-type.js';
import { RowFinder } from '../rows/row-finder.js';
import type { RowLayout } from '../rows/row-layout.js';
import { ChangeMaker } from './change-maker.js';
import { type MappedRow, placeOf, type RowProblem } from './row-mapper.js';
import { filledColumns, type TablePair, targetSpec } from './table-pair.js';
import type { WriteRules } from './write-rules.js';

/** The target's static columns, or its regular ones. */
interface ColumnGroup {
  names: string[];
  /** In a mapped row. */
  places: number[];
  /** In a row that was looked up. */
  storedPlaces: number[];
  maker: ChangeMaker;
}

/** One write: a row's regular cells, or a partition's static ones. */
interface Piece {
  owner: number;
  key: Buffer[];
  group: ColumnGroup;
  cells: CellOrUnset[];
}

export type WriteReport = (row: MappedRow, problem?: RowProblem) => void;

/** Makes the target hold mapped rows. Writing the same rows again changes nothing. */
export class TargetWriter {
  private readonly finder: RowFinder;
  private readonly layout: RowLayout;
  private readonly regular: ColumnGroup;
  private readonly statics: ColumnGroup;
  private readonly hasCounters: boolean;
  private firstWrite?: Promise<void>;

  constructor(
    pair: TablePair,
    private readonly rules: WriteRules,
    private readonly database: Database,
    run: Run,
  ) {
    this.finder = new RowFinder(targetSpec(pair), database);
    this.layout = this.finder.layout;
    this.hasCounters = isCounterTable(this.layout.table);
    const filled = filledColumns(pair);
    const groupOf = (role: 'regular' | 'static'): ColumnGroup => {
      const columns = filled.filter(({ target }) => target.role === role);
      return {
        names: columns.map(({ target }) => target.name),
        places: columns.map(({ target }) => placeOf(this.layout.table, target)),
        storedPlaces: columns.map((column) => this.layout.keyLength + filled.indexOf(column)),
        maker: new ChangeMaker(pair, columns, role === 'static', rules, run),
      };
    };
    this.regular = groupOf('regular');
    this.statics = groupOf('static');
  }

  /** Reports each row once: when all of it is written, or when a part is refused. */
  async write(rows: readonly MappedRow[], report: WriteReport): Promise<void> {
    // Cosmos DB may refuse write times. One row finds that out, not every lane's whole page.
    if (!this.database.isCosmos || !this.rules.kept.includes('writetime') || rows.length === 0) {
      return this.send(rows, report);
    }
    const isFirst = this.firstWrite === undefined;
    this.firstWrite ??= this.send(rows.slice(0, 1), report).catch((error: unknown) => {
      this.firstWrite = undefined;
      throw error;
    });
    await this.firstWrite;
    await this.send(isFirst ? rows.slice(1) : rows, report);
  }

  private async send(rows: readonly MappedRow[], report: WriteReport): Promise<void> {
    const pieces = this.piecesOf(rows);
    if (this.hasCounters) await this.subtractStored(pieces);
    else if (this.rules.nulls === 'clear-if-set') await this.keepNeededNulls(pieces);

    const piecesLeft = new Int8Array(rows.length);
    const writes = pieces.map((piece): RowWrite => {
      piecesLeft[piece.owner]!++;
      return { key: piece.key, changes: this.changesOf(piece, rows[piece.owner]!) };
    });
    await this.database.write(this.layout.table, writes, (index, outcome) => {
      const { owner } = pieces[index]!;
      if (piecesLeft[owner] === 0) return;
      if (outcome.status === 'rejected') {
        piecesLeft[owner] = 0;
        report(rows[owner]!, { column: null, code: outcome.code, message: outcome.message });
      } else if (--piecesLeft[owner]! === 0) {
        report(rows[owner]!);
      }
    });
  }

  private piecesOf(rows: readonly MappedRow[]): Piece[] {
    const { layout, regular, statics } = this;
    const skipsNulls = this.rules.nulls === 'skip';
    const pieces: Piece[] = [];
    const partitionsDone = new Set<string>();
    rows.forEach(({ cells }, owner) => {
      const isStaticOnly = layout.isStaticOnly(cells);
      const add = (key: Buffer[], group: ColumnGroup) => {
        const own = group.places.map((at) => (skipsNulls ? (cells[at] ?? undefined) : cells[at]));
        pieces.push({ owner, key, group, cells: own });
      };
      if (!isStaticOnly) add(layout.keyOf(cells), regular);
      if (statics.names.length === 0) return;
      const key = layout.partitionKeyOf(cells);
      const partition = layout.identityOf(key);
      if (isStaticOnly || !partitionsDone.has(partition)) add(key, statics);
      partitionsDone.add(partition);
    });
    return pieces;
  }

  private changesOf({ group, cells }: Piece, row: MappedRow): Change[] {
    const marksRow = group === this.regular && !this.hasCounters;
    if (!marksRow && cells.every((cell) => cell === undefined)) return [];
    if (this.hasCounters) return [{ action: 'increment', columns: group.names, cells }];
    return group.maker.changesOf(row, cells);
  }

  /** A null becomes a tombstone only where the target has a value for it to remove. */
  private async keepNeededNulls(pieces: Piece[]): Promise<void> {
    const doubtful = pieces.filter(({ cells }) => cells.includes(null));
    const wanted = unsetNulls(doubtful);
    await this.visitStored(doubtful, (piece, index, column, stored) => {
      if (stored && wanted[index]![column] === null) piece.cells[column] = null;
    });
  }

  /** A counter can only be added to, so it is given what it lacks. */
  private async subtractStored(pieces: Piece[]): Promise<void> {
    unsetNulls(pieces);
    await this.visitStored(pieces, ({ cells }, _index, column, stored) => {
      const wanted = cells[column];
      if (!wanted || !stored) return;
      const lack = BigInt.asIntN(64, wanted.readBigInt64BE() - stored.readBigInt64BE());
      cells[column] = lack === 0n ? undefined : Buffer.alloc(8);
      cells[column]?.writeBigInt64BE(lack);
    });
  }

  private visitStored(
    pieces: Piece[],
    visit: (piece: Piece, index: number, column: number, stored: Cell) => void,
  ): Promise<void> {
    const keys = pieces.map(({ key }) => key);
    return this.finder.findRows(keys, (index, row) => {
      const piece = pieces[index]!;
      piece.group.storedPlaces.forEach((place, column) => visit(piece, index, column, row[place]!));
    });
  }
}

/** Gives each piece's cells as they were. */
function unsetNulls(pieces: Piece[]): CellOrUnset[][] {
  return pieces.map((piece) => {
    const { cells } = piece;
    piece.cells = cells.map((cell) => cell ?? undefined);
    return cells;
  });
}
