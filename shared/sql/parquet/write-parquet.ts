import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { hasCode } from '../../core/errors.js';
import type { Run } from '../../core/run.js';
import type { ByteSink } from '../../core/spool.js';
import type { Column } from '../../values/cql-type.js';
import { textFormatter } from '../../values/decode.js';
import { type RowPage, RowPageBuilder, type RowSet } from '../../values/row-page.js';
import { ColumnWriter } from '../loading/column-writer.js';
import { type DataPage, ParquetFile } from '../loading/parquet-file.js';
import { PageSpool } from './page-spool.js';

const ROW_GROUP_BYTES = 8 << 20;

const compress = promisify(gzip);

/** A column of the file. It is native until a value shows that this would not be exact. */
class OutputColumn {
  writer: ColumnWriter;
  private format?: ReturnType<typeof textFormatter>;

  constructor(
    private readonly column: Column,
    private readonly index: number,
  ) {
    this.writer = new ColumnWriter(column.type, column.name, column.name);
  }

  /** Encodes a page on trial. The writer keeps the scale and width that its numbers need. */
  survey(page: RowPage): void {
    if (this.format) return;
    try {
      this.writer.add(page, this.index);
      this.writer.take();
      if (this.writer.keepsBytes) return;
    } catch (error) {
      if (!hasCode(error, 'value_out_of_range')) throw error;
    }
    const { name, type } = this.column;
    this.format = textFormatter(type);
    this.writer = new ColumnWriter({ kind: 'text' }, name, name);
  }

  add(page: RowPage): void {
    if (!this.format) return this.writer.add(page, this.index);
    const texts = new RowPageBuilder(1);
    for (let row = 0; row < page.rowCount; row++) {
      const cell = page.cell(row, this.index);
      texts.addRow([cell && Buffer.from(this.format(cell, 0, cell.length))]);
    }
    this.writer.add(texts.finish(), 0);
  }
}

async function takeCompressed(columns: readonly OutputColumn[]): Promise<DataPage[]> {
  const pages = columns.flatMap((column) => column.writer.take());
  for (const page of pages) {
    page.body = [await compress(Buffer.concat(page.body), { level: 1, chunkSize: 256 << 10 })];
  }
  return pages;
}

/**
 * Writes each column natively where that keeps every value, and otherwise in its text form. Only
 * the last row settles which, so the rows wait on disk.
 */
export async function writeParquet(rows: RowSet, sink: ByteSink, run: Run): Promise<void> {
  const columns = rows.columns.map((column, index) => new OutputColumn(column, index));
  const file = new ParquetFile('gzip');
  const send = (pieces: Buffer[]) => sink.write(Buffer.concat(pieces));
  const spool = await PageSpool.open(run.scratch);
  try {
    for await (const page of rows.pages) {
      run.throwIfAborted();
      for (const column of columns) column.survey(page);
      await spool.add(page);
    }

    await send(file.start());
    let rowCount = 0;
    for await (const page of spool.pages()) {
      run.throwIfAborted();
      for (const column of columns) column.add(page);
      rowCount += page.rowCount;
      const size = columns.reduce((total, column) => total + column.writer.byteLength, 0);
      if (size < ROW_GROUP_BYTES) continue;
      await send(file.rowGroup(await takeCompressed(columns), rowCount));
      rowCount = 0;
    }
    const lastGroup = file.rowGroup(await takeCompressed(columns), rowCount);
    await send([...lastGroup, ...file.end(columns.map((column) => column.writer.schema()))]);
  } finally {
    await spool.remove();
  }
}
