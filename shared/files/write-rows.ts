import type { OutputFormat } from '../api/formats.js';
import type { OutputOptions } from '../api/output-options.js';
import { distinctNames } from '../display/text.js';
import type { Run } from '../run/run.js';
import type { ByteSink } from '../store/spool.js';
import type { Column } from '../values/cql-type.js';
import { pagesInTurn, type RowSet } from '../values/row-page.js';
import { writeCsv } from './csv/write-csv.js';
import { writeJson, writeNdjson } from './json/write-json.js';

export interface WriteOptions extends OutputOptions {
  /** The other members of a JSON answer. It is called after the last row. */
  envelope?: () => Record<string, unknown>;
}

type Writer = (rows: RowSet, sink: ByteSink, options: WriteOptions, run: Run) => Promise<void>;

const writers: Record<OutputFormat, Writer> = {
  json: (rows, sink, options) => writeJson(rows, sink, options, options.envelope),
  ndjson: writeNdjson,
  csv: writeCsv,
  parquet: async (...call) => (await import('./parquet/write-parquet.js')).writeParquet(...call),
  xlsx: async (rows, sink) => (await import('./xlsx/write-xlsx.js')).writeXlsx(rows, sink),
};

export async function writeRows(
  format: OutputFormat,
  rows: RowSet,
  sink: ByteSink,
  options: WriteOptions,
  run: Run,
): Promise<{ rowCount: number }> {
  let rowCount = 0;
  async function* countedPages() {
    // Every format is done with a page when it asks for the next.
    for await (const page of pagesInTurn(rows)) {
      run.throwIfAborted();
      rowCount += page.rowCount;
      yield page;
    }
  }
  const named = { columns: withDistinctNames(rows.columns), pages: countedPages() };
  await writers[format](named, sink, options, run);
  return { rowCount };
}

export function withDistinctNames(columns: readonly Column[]): Column[] {
  const names = distinctNames(columns.map(({ name }) => name));
  return columns.map(({ type }, index) => ({ name: names[index]!, type }));
}
