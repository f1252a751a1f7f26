import { type ApiRequest, call } from '../api/client.js';
import type { Job } from '../api/types.js';
import { goTo } from '../state/route.js';

/** Runs a data operation as a job, and opens its page. */
export async function startJob(request: ApiRequest): Promise<void> {
  const job = await call<Job>({ ...request, asJob: true });
  goTo('jobs', job.id);
}
