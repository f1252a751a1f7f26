import { hasCode, RingsideError } from '../../core/errors.js';
import { cellConverter } from '../../values/convert.js';
import type { Cell, Column } from '../../values/cql-type.js';
import type { RowPage } from '../../values/row-page.js';
import { indexOfSelector, type SelectedPage, type Selection } from './selection.js';

/** Gives a cell of the page's `match`-th matching row, which is the page's row `row`. */
export type CellReader = (match: number, row: number) => Cell;

/**
 * Reads the selection's computed expression `index` as cells of the column `into`. An expression
 * that is a bare column keeps the stored bytes, which SQL might give back in another scale.
 */
export function computedCellReader(
  { spec, expressions }: Selection,
  index: number,
  into: Column,
  page: RowPage,
  computed: NonNullable<SelectedPage['computed']>,
): CellReader {
  const bare = spec.table.columns.find(({ name }) => name === expressions?.bareColumns[index]);
  const source = bare ? indexOfSelector(spec.selectors, { column: bare.name, of: 'value' }) : -1;
  const isStored = bare !== undefined && source >= 0;
  const convert = cellConverter(isStored ? bare.type : computed.columns[index]!.type, into.type);

  return (match, row) => {
    try {
      return convert(isStored ? page.cell(row, source) : computed.page.cell(match, index));
    } catch (error) {
      if (!hasCode(error, 'invalid_value')) throw error;
      throw new RingsideError(
        'invalid_value',
        `The new value of "${into.name}" does not fit: ${error.message}`,
        { column: into.name },
      );
    }
  };
}
