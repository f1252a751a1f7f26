import { Reach } from '../cassandra/schema/reach.js';
import { RingsideError } from '../core/errors.js';
import type { Run } from '../core/run.js';
import type { RowPage, RowSet } from '../values/row-page.js';
import { loadPage, storePages } from '../values/stored-page.js';
import type { KeptResult, RunRecord, RunReference } from './records.js';
import { blobNames, type ReportStore } from './store.js';

/** A result is one blob of stored pages, each after its length. Cells keep their bytes and types. */
const LENGTH_BYTES = 4;

export type RunWithRows = RunRecord & { result: KeptResult };

export const hasRows = (record: RunRecord): record is RunWithRows => record.result !== undefined;

/** Gives the number of rows. */
export async function keepRows(
  store: ReportStore,
  reference: RunReference,
  rows: RowSet,
  run: Run,
): Promise<number> {
  let rowCount = 0;
  async function* frames(): AsyncIterable<Buffer> {
    for await (const page of rows.pages) {
      run.throwIfAborted();
      rowCount += page.rowCount;
      const stored = storePages([page], page.columnCount);
      const length = Buffer.alloc(LENGTH_BYTES);
      length.writeUInt32BE(stored.length);
      yield* [length, stored];
    }
  }
  await store.blobs.upload(blobNames.result(reference), frames());
  return rowCount;
}

async function* pagesIn(chunks: AsyncIterable<Buffer>): AsyncIterable<RowPage> {
  let held: Buffer[] = [];
  let heldBytes = 0;
  let pageBytes: number | undefined;
  for await (const chunk of chunks) {
    held.push(chunk);
    heldBytes += chunk.length;
    while (heldBytes >= (pageBytes ?? LENGTH_BYTES)) {
      const bytes = held.length === 1 ? held[0]! : Buffer.concat(held);
      const used = pageBytes ?? LENGTH_BYTES;
      if (pageBytes !== undefined) yield loadPage(bytes.subarray(0, used));
      pageBytes = pageBytes === undefined ? bytes.readUInt32BE(0) : undefined;
      held = [bytes.subarray(used)];
      heldBytes -= used;
    }
  }
}

/** A keyspace that is now out of reach is so in old runs too. */
export function mayRead(store: ReportStore, { result }: RunWithRows): boolean {
  const reach = new Reach(store.services.settings);
  return result.tables.every(({ keyspace }) => reach.includes(keyspace));
}

export function keptRows(store: ReportStore, record: RunWithRows): RowSet {
  const { columns, rowCount, tables } = record.result;
  const reach = new Reach(store.services.settings);
  for (const { keyspace } of tables) reach.requireRead(keyspace);

  async function* pages(): AsyncIterable<RowPage> {
    const blob = await store.blobs.open(blobNames.result(record));
    let rowsRead = 0;
    for await (const page of blob ? pagesIn(blob.chunks) : []) {
      rowsRead += page.rowCount;
      yield page;
    }
    if (rowsRead === rowCount) return;
    const message = 'The rows of this run have been removed from storage. Run its period again.';
    throw new RingsideError('not_found', message);
  }
  return { columns, pages: pages() };
}
