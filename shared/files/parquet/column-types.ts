import { hasCode } from '../../core/errors.js';
import { cellConverter } from '../../values/convert.js';
import type { CqlType } from '../../values/cql-type.js';
import type { RowSet } from '../../values/row-page.js';
import { holdsKind } from '../../values/type-parts.js';
import { sameEncoding } from '../../values/type-text.js';

const TEXT: CqlType = { kind: 'text' };

/** The nearest type that a table can have. Collections are frozen, to keep empty ones. */
function nearestType(type: CqlType): CqlType {
  switch (type.kind) {
    case 'microtimestamp':
      return { kind: 'timestamp' };
    case 'counter':
      return { kind: 'bigint' };
    case 'list':
    case 'set':
      return { kind: type.kind, element: nearestType(type.element), frozen: true };
    case 'map':
      return {
        kind: 'map',
        key: nearestType(type.key),
        value: nearestType(type.value),
        frozen: true,
      };
    case 'tuple':
      return { kind: 'tuple', elements: type.elements.map(nearestType) };
    case 'vector':
      return { ...type, element: nearestType(type.element) };
    default:
      return type;
  }
}

/**
 * A type for each column that holds all its values. Text takes what no other can: structs,
 * microseconds, and nulls inside a collection.
 */
export async function storableTypes({ columns, pages }: RowSet): Promise<CqlType[]> {
  const types = columns.map(({ type }) => (holdsKind(type, 'udt') ? TEXT : nearestType(type)));
  const doubtful = new Set(
    [...columns.keys()].filter((index) => {
      const [from, to] = [columns[index]!.type, types[index]!];
      const hasItems = holdsKind(to, 'list') || holdsKind(to, 'map');
      return to !== TEXT && (hasItems || to.kind === 'duration' || !sameEncoding(from, to));
    }),
  );
  for await (const page of pages) {
    for (const index of doubtful) {
      const convert = cellConverter(columns[index]!.type, types[index]!);
      try {
        for (let row = 0; row < page.rowCount; row++) convert(page.cell(row, index));
      } catch (error) {
        if (!hasCode(error, 'invalid_value')) throw error;
        types[index] = TEXT;
        doubtful.delete(index);
      }
    }
    if (doubtful.size === 0) break;
  }
  return types;
}
