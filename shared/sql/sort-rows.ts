import type { CqlType } from '../values/cql-type.js';
import { type RowPage, RowPageBuilder, type RowSet } from '../values/row-page.js';
import type { SortKey } from './contract.js';
import type { Engine } from './engine/engine.js';
import { type PartFile, removeParts, savePages, savePart } from './loading/part-files.js';
import type { PartColumn } from './loading/part-writer.js';
import { partsRelation } from './loading/relation.js';
import { RowBlobs } from './loading/row-blobs.js';
import { storeResult } from './loading/store-result.js';
import { queryRows } from './results/query-rows.js';

const ROW = 'row_bytes';
/** What the top rows may take in SQL's memory. Longer rows wait on disk. */
const TOP_ROWS_BYTES = 8 << 20;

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

/** Each row as its blob, followed by its keys. */
async function* blobsAndKeys(
  pages: RowSet['pages'],
  keys: SortKey[],
  blobs: RowBlobs,
): AsyncIterable<RowPage> {
  const builder = new RowPageBuilder(1 + keys.length);
  for await (const page of pages) {
    for (let row = 0; row < page.rowCount; row++) {
      builder.addRow([blobs.wrap(page, row), ...keys.map((key) => page.cell(row, key.column))]);
    }
    await blobs.flush();
    yield builder.finish();
  }
}

/**
 * Sorts with nulls last and ties broken by the rows' bytes (past the first kilobyte, by their hash).
 * The rows come back untouched.
 */
export async function* sortRows(
  engine: Engine,
  rows: RowSet,
  keys: SortKey[],
  window: { offset: number; limit?: number },
): AsyncIterable<RowPage> {
  const columns: PartColumn[] = [{ name: ROW, type: { kind: 'blob' }, index: 0 }];
  const names = [ROW];
  const order: string[] = [];
  for (const key of keys) {
    const { name, type } = rows.columns[key.column]!;
    const sqlName = `key_${names.length}`;
    columns.push({ name, type: standIns[type.kind] ?? type, index: columns.length });
    names.push(sqlName);
    order.push(...orderTerms(sqlName, type, key));
  }
  let files: PartFile[] = [];
  const sorted = () => `FROM ${partsRelation(files, names)} ORDER BY ${[...order, ROW].join(', ')}`;
  const rowsNeeded = window.offset + (window.limit ?? Infinity);
  const blobs = new RowBlobs(engine.run.scratch, TOP_ROWS_BYTES / rowsNeeded);

  try {
    for await (const file of savePages(engine, columns, blobsAndKeys(rows.pages, keys, blobs))) {
      files.push(file);
      // Where only the top rows are wanted, the others are dropped as the files come.
      const rowsHeld = files.reduce((total, { rowCount }) => total + rowCount, 0);
      if (files.length === 1 || rowsHeld < rowsNeeded * 2) continue;
      const top = await storeResult(engine, `${sorted()} LIMIT ${rowsNeeded}`);
      await removeParts(files);
      const topFile = await savePart(engine, top);
      files = [topFile];
    }
    if (files.length === 0) return;
    const limit = window.limit === undefined ? '' : `LIMIT ${window.limit}`;
    const sql = `SELECT ${ROW} ${sorted()} ${limit} OFFSET ${window.offset}`;
    const result = await queryRows(engine, sql);
    for await (const page of result.pages) yield* blobs.unwrap(page, rows.columns.length);
  } finally {
    await blobs.remove();
    await removeParts(files);
  }
}
