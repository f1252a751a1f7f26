import type { CqlType } from '../values/cql-type.js';
import { RowPage, type RowSet } from '../values/row-page.js';
import type { SortKey } from './contract.js';
import type { Engine } from './engine/engine.js';
import { type PartFile, removeParts, savePages, savePart } from './loading/part-files.js';
import type { PartColumn } from './loading/part-writer.js';
import { partsRelation } from './loading/relation.js';
import { storeResult } from './loading/store-result.js';
import { queryRows } from './results/query-rows.js';

const ROW = 'row_bytes';

/** Types that sort as another does, whose values SQL can all hold. */
const standIns: Partial<Record<CqlType['kind'], CqlType>> = {
  ascii: { kind: 'blob' },
  text: { kind: 'blob' },
  timestamp: { kind: 'bigint' },
};

function orderTerms(name: string, type: CqlType, { descending }: SortKey): string[] {
  // A timeuuid has its time in three groups of digits, the lowest first.
  const text = `CAST(${name} AS VARCHAR)`;
  const time = `${text}[16:18] || ${text}[10:13] || ${text}[1:8]`;
  const terms = type.kind === 'timeuuid' ? [time, name] : [name];
  return terms.map((term) => `${term} ${descending ? 'DESC' : 'ASC'} NULLS LAST`);
}

/** Makes a page of rows that came as one blob each. */
function unwrap(blobs: RowPage, columnCount: number): RowPage {
  const { offsets, rowCount } = blobs;
  const bytes = Buffer.allocUnsafe(blobs.bytes.length - rowCount * 4);
  for (let row = 0; row < rowCount; row++) {
    blobs.bytes.copy(bytes, offsets[row]! - row * 4, offsets[row]! + 4, offsets[row + 1]);
  }
  return new RowPage(bytes, rowCount, columnCount);
}

/** Sorts with nulls last and ties broken by the rows' bytes, which come back untouched. */
export async function* sortRows(
  engine: Engine,
  rows: RowSet,
  keys: SortKey[],
  window: { offset: number; limit?: number },
): AsyncIterable<RowPage> {
  const columns: PartColumn[] = [{ name: ROW, special: 'rowBytes' }];
  const names = [ROW];
  const order: string[] = [];
  for (const key of keys) {
    const { name, type } = rows.columns[key.column]!;
    const sqlName = `key_${names.length}`;
    columns.push({ name, type: standIns[type.kind] ?? type, index: key.column });
    names.push(sqlName);
    order.push(...orderTerms(sqlName, type, key));
  }
  let files: PartFile[] = [];
  const sorted = () => `FROM ${partsRelation(files, names)} ORDER BY ${[...order, ROW].join(', ')}`;
  const rowsNeeded = window.offset + (window.limit ?? Infinity);

  try {
    for await (const file of savePages(engine, columns, rows.pages)) {
      files.push(file);
      // Where only the top rows are wanted, the others are dropped as the files come.
      if (files.length === 1 || file.rowCount < rowsNeeded * 2) continue;
      const top = await storeResult(engine, `${sorted()} LIMIT ${rowsNeeded}`);
      await removeParts(files);
      const topFile = await savePart(engine, top);
      files = [topFile];
    }
    if (files.length === 0) return;
    const limit = window.limit === undefined ? '' : `LIMIT ${window.limit}`;
    const sql = `SELECT ${ROW} ${sorted()} ${limit} OFFSET ${window.offset}`;
    const result = await queryRows(engine, sql);
    for await (const blobs of result.pages) yield unwrap(blobs, rows.columns.length);
  } finally {
    await removeParts(files);
  }
}
