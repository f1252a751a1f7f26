import type { TableColumn } from '../../cassandra/table-schema.js';
import type { RowCheck } from '../../files/contract.js';
import type { CellOrUnset } from '../../values/cql-type.js';
import type { RowLayout } from '../rows/row-layout.js';

const MAX_KEY_BYTES = 65_535;
const MAX_COSMOS_ROW_BYTES = 2 << 20;

type Problem = ReturnType<RowCheck>;

const missingKey = ({ name }: TableColumn): Problem => ({
  column: name,
  code: 'missing_key',
  message: `"${name}" is part of the primary key, and has no value. Add it, or map another field to it.`,
});

/** Finds the rows, laid out as the table's columns, that the database would refuse. */
export function rowCheckFor(layout: RowLayout, isCosmos: boolean): RowCheck {
  const { columns } = layout.table;

  function setsOnlyStatics(cells: CellOrUnset[]): boolean {
    const given = columns.filter((column, index) => column.role !== 'partition' && cells[index]);
    return given.length > 0 && given.every((column) => column.role === 'static');
  }

  function keyProblem(cells: CellOrUnset[]): Problem {
    for (let index = 0; index < layout.keyLength; index++) {
      const column = columns[index]!;
      const cell = cells[index];
      if (!cell)
        return column.role === 'clustering' && setsOnlyStatics(cells)
          ? undefined
          : missingKey(column);
      if (cell.length > MAX_KEY_BYTES) {
        const message = `The key has ${cell.length} bytes, and Cassandra takes ${MAX_KEY_BYTES}.`;
        return { column: column.name, code: 'row_too_large', message };
      }
    }
    if (layout.partitionKeyLength > 1 || cells[0]!.length > 0) return undefined;
    return {
      column: columns[0]!.name,
      code: 'missing_key',
      message: 'A partition key may not be empty.',
    };
  }

  function sizeProblem(cells: CellOrUnset[]): Problem {
    const size = cells.reduce((total, cell) => total + (cell?.length ?? 0), 0);
    if (size <= MAX_COSMOS_ROW_BYTES) return undefined;
    return {
      column: null,
      code: 'row_too_large',
      message: `The row has ${size} bytes, and Cosmos DB takes 2 MB.`,
    };
  }

  return (cells) => keyProblem(cells) ?? (isCosmos ? sizeProblem(cells) : undefined);
}
