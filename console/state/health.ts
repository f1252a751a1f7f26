import { signal } from '@preact/signals';
import { exchange } from '../api/client.js';
import type { Health } from '../api/types.js';

/** Undefined until it is known, and null where the app does not answer. */
export const health = signal<Health | null>();

export async function refreshHealth(): Promise<void> {
  try {
    const response = await exchange({ path: 'health' });
    const answer = (await response.json()) as Health;
    health.value = answer.version ? answer : null;
  } catch {
    health.value = null;
  }
}

export const canRunJobs = () => health.value?.storage !== 'not_configured';
