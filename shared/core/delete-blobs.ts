import { mapInLanes } from './concurrency.js';
import type { BlobContainer, BlobEntry } from './ports.js';

const DELETES_AT_ONCE = 8;
const BATCH_BLOBS = 1000;

/** With `isDue`, only the blobs that it picks, and that are still as it saw them. */
export async function deleteBlobs(
  blobs: BlobContainer,
  prefix: string,
  isDue?: (entry: BlobEntry) => boolean,
): Promise<void> {
  const batch: BlobEntry[] = [];
  const deleteBatch = () =>
    mapInLanes(batch.splice(0), DELETES_AT_ONCE, ({ name, etag }) =>
      blobs.delete(name, isDue && { etag }),
    );
  for await (const entry of blobs.list(prefix)) {
    if (!isDue || isDue(entry)) batch.push(entry);
    if (batch.length === BATCH_BLOBS) await deleteBatch();
  }
  await deleteBatch();
}
