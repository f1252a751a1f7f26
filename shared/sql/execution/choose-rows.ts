import type { Selector } from '../../cassandra/scan-spec.js';
import type { TableSchema } from '../../cassandra/table-schema.js';
import { viewOf } from '../../core/byte-buffer.js';
import { pagesInTurn, RowPage, RowPageBuilder } from '../../values/row-page.js';
import { BatchShape } from '../loading/batch-shape.js';
import type { MatchedRows } from '../contract.js';
import type { EngineClient } from '../child/engine-client.js';
import { type PartFile, withParts } from '../loading/part-files.js';
import { byScan } from '../scan-columns.js';
import { statementOn } from './statement.js';

export interface RowQuery {
  table: TableSchema;
  selectors: Selector[];
  /** Its last column is the row's number. */
  sql: string;
}

function addLastColumn({ bytes, offsets, rowCount, columnCount }: RowPage, to: number[]): void {
  const view = viewOf(bytes);
  for (let row = 1; row <= rowCount; row++) to.push(view.getInt32(offsets[row * columnCount]! - 4));
}

/** Runs a query on some pages, and gives the rows that it chose with what it computed for them. */
export async function chooseRows(
  engine: EngineClient,
  query: RowQuery,
  batch: RowPage[],
  layout: Selector[],
): Promise<MatchedRows> {
  const shape = new BatchShape(query.table, query.selectors, { numbered: true });

  async function choose(files: PartFile[]): Promise<MatchedRows> {
    const sql = await statementOn(engine, query.sql, byScan([shape.relation(files)]));
    const result = await engine.queryRows(sql);
    const { columns } = result;
    const last = columns.length - 1;
    const rows: number[] = [];
    const computed = new RowPageBuilder(last);
    for await (const page of pagesInTurn(result)) {
      addLastColumn(page, rows);
      for (let row = 0; last > 0 && row < page.rowCount; row++) computed.copyRow(page, row);
    }
    const page = last > 0 ? computed.finish() : RowPage.ofNoColumns(rows.length);
    return { rows, computed: { columns: columns.slice(0, last), page } };
  }
  // In one part, so that the rows' numbers run through all the pages.
  return withParts(engine, shape.partColumns(layout), batch, choose, Infinity);
}
