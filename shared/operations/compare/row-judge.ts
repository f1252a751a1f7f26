import type { Database } from '../../cassandra/database.js';
import type { Cell, CqlType } from '../../values/cql-type.js';
import { cellToJson } from '../../values/decode.js';
import { hasFields, typesWithin } from '../../values/type-parts.js';
import { type MappedRow, placeOf, type RowMapper } from '../copy/row-mapper.js';
import { showValue } from '../copy/shown-values.js';
import { filledColumns, type TablePair, targetSpec } from '../copy/table-pair.js';
import { RowFinder } from '../rows/row-finder.js';
import type { ColumnDifference } from './findings.js';

export interface Difference {
  kind: 'missing' | 'different';
  row: MappedRow;
  columns?: ColumnDifference[];
}

const holdsFields = (type: CqlType) => typesWithin(type).some(hasFields);

/** Bytes decide, but for tuples and user types: their last fields may be null or left off. */
function isSame(type: CqlType, a: Cell, b: Cell): boolean {
  if (!a || !b) return a === b;
  return a.equals(b) || (holdsFields(type) && cellToJson(type, a) === cellToJson(type, b));
}

/** Looks mapped rows up in the target, and says which it does not hold as they are. */
export class RowJudge {
  private readonly finder: RowFinder;
  private readonly columns: { name: string; type: CqlType; place: number; storedPlace: number }[];

  constructor(
    pair: TablePair,
    private readonly mapper: RowMapper,
    target: Database,
  ) {
    this.finder = new RowFinder(targetSpec(pair), target);
    this.columns = filledColumns(pair).map(({ target: column }, index) => ({
      name: column.name,
      type: column.type,
      place: placeOf(pair.target.schema, column),
      storedPlace: this.finder.layout.keyLength + index,
    }));
  }

  async differencesOf(rows: readonly MappedRow[]): Promise<Difference[]> {
    const verdicts = rows.map((row): Difference | undefined => ({ kind: 'missing', row }));
    const keys = rows.map((row) => this.mapper.targetKeyOf(row));
    await this.finder.findRows(keys, (index, stored) => {
      const row = rows[index]!;
      const columns = this.differingColumns(row, stored);
      const isDifferent = columns.length > 0 || row.problem !== undefined;
      verdicts[index] = isDifferent ? { kind: 'different', row, columns } : undefined;
    });
    return verdicts.filter((verdict) => verdict !== undefined);
  }

  private differingColumns({ cells }: MappedRow, stored: Cell[]): ColumnDifference[] {
    const differing: ColumnDifference[] = [];
    for (const { name, type, place, storedPlace } of this.columns) {
      const wanted = cells[place];
      const held = stored[storedPlace] ?? null;
      if (wanted === undefined || isSame(type, wanted, held)) continue;
      differing.push({ name, source: showValue(type, wanted), target: showValue(type, held) });
    }
    return differing;
  }
}
