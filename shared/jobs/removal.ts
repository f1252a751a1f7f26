import { deleteBlobs } from '../core/delete-blobs.js';
import { DAY_MS } from '../core/time.js';
import { freeKey } from './idempotency.js';
import type { JobRecord, Marker } from './records.js';
import { blobNames, type JobStore, markerOf, type Tagged } from './store.js';

export const retentionMs = (store: JobStore) => store.services.settings.jobRetentionDays * DAY_MS;

/** Removes all that is stored for a job that has no record. The marker goes last. */
export async function removeRemains(store: JobStore, marker: Marker): Promise<void> {
  await freeKey(store, marker);
  await deleteBlobs(store.blobs, blobNames.work(marker.job));
  await deleteBlobs(store.blobs, blobNames.results(marker.job));
  await store.unmark(marker);
}

/** Gives false where the job has changed since it was read. */
export async function removeJob(store: JobStore, job: Tagged<JobRecord>): Promise<boolean> {
  const marker = markerOf(job.value);
  await store.mark(marker);
  // A key without its job would make a repeated request start the job anew.
  await freeKey(store, marker);
  if (!(await store.blobs.delete(blobNames.job(marker.job), { etag: job.etag! }))) return false;
  await removeRemains(store, marker);
  return true;
}
