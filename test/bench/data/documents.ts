import { createHash } from 'node:crypto';
import { type Dataset, generated, scaled } from './dataset.js';

const BODY_LENGTH = 500_000;

let noise: string | undefined;

/** A stretch of text that does not compress. */
function bodyAt(index: number): string {
  noise ??= createHash('shake256', { outputLength: 2 * BODY_LENGTH }).digest('base64url');
  const start = (index * 997) % BODY_LENGTH;
  return noise.slice(start, start + BODY_LENGTH);
}

/** 1 GB in rows of 500 kB. */
export const documents: Dataset = {
  name: 'documents',
  columns: { id: 'int', body: 'text' },
  primaryKey: 'id',
  sizeAt: scaled(2000),
  rowsPerBatch: 1,
  rowsPerPage: 10,
  rows: generated((index) => [index, bodyAt(index)]),
};
