import { rm } from 'node:fs/promises';
import { damagedData } from '../../api/errors.js';
import { returnBuffer } from '../../core/buffer-pool.js';
import { totalLength } from '../../core/byte-buffer.js';
import { appendPieces } from '../../store/local-files.js';
import type { RowSet } from '../../values/row-page.js';
import { hasParquetEnd } from './parquet-file.js';
import { type PartHeader, readHeader } from './part-header.js';
import { PART_BYTES, type PartColumn, PartWriter } from './part-writer.js';

export interface SqlFolder {
  /** A path that SQL can reach and that nothing else uses. */
  newPath(extension: string): string;
}

/** A part where SQL can read it. */
export interface PartFile extends PartHeader {
  path: string;
  bytes: number;
}

export const sizeOfFiles = (files: readonly PartFile[]) => ({
  rows: files.reduce((rows, file) => rows + file.rowCount, 0),
  bytes: files.reduce((bytes, file) => bytes + file.bytes, 0),
});

/** The first piece holds the whole header. */
export function savePieces(engine: SqlFolder, pieces: Buffer[]): PartFile {
  const header = readHeader(pieces[0]!);
  const path = engine.newPath('parquet');
  appendPieces(path, pieces);
  return { ...header, path, bytes: totalLength(pieces) };
}

/** It gives the part's buffer back to the pool. */
export function savePart(engine: SqlFolder, part: Buffer): PartFile {
  if (!hasParquetEnd(part)) throw damagedData();
  const file = savePieces(engine, [part]);
  returnBuffer(part);
  return file;
}

/** Gives a file whenever enough rows have come, and none for no rows. */
export async function* savePages(
  engine: SqlFolder,
  columns: readonly PartColumn[],
  pages: RowSet['pages'],
  partBytes = PART_BYTES,
): AsyncIterable<PartFile> {
  const writer = new PartWriter(columns);
  for await (const page of pages) {
    writer.add(page);
    if (writer.byteLength >= partBytes) yield savePieces(engine, writer.finishInPieces());
  }
  if (writer.rowCount > 0) yield savePieces(engine, writer.finishInPieces());
  writer.recycle();
}

/** Lets `work` read the pages as files, and removes those afterwards. */
export async function withParts<Result>(
  engine: SqlFolder,
  columns: readonly PartColumn[],
  pages: RowSet['pages'],
  work: (files: PartFile[]) => Promise<Result>,
  partBytes?: number,
): Promise<Result> {
  const files: PartFile[] = [];
  try {
    for await (const file of savePages(engine, columns, pages, partBytes)) files.push(file);
    return await work(files);
  } finally {
    await removeParts(files);
  }
}

export async function removeParts(files: readonly { path: string }[]): Promise<void> {
  for (const file of files) await rm(file.path, { force: true });
}
