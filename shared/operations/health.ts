import type { Health } from '../cassandra/database.js';
import { version } from '../core/package-info.js';
import type { Storage } from '../core/ports.js';
import type { Services } from './framework/context.js';

async function checkStorage(storage: Storage | undefined): Promise<Health> {
  if (!storage) return 'not_configured';
  try {
    await storage.ping();
    return 'up';
  } catch {
    return 'down';
  }
}

async function check({ connections, storage }: Services) {
  const [{ vault, database }, storageHealth] = await Promise.all([
    connections.health(),
    checkStorage(storage),
  ]);
  const status = database === 'up' && storageHealth !== 'down' ? 'up' : 'down';
  return { status, version, vault, database, storage: storageHealth };
}

const checksUnderWay = new WeakMap<Services, ReturnType<typeof check>>();

/**
 * The app is up while it can work, which a warm session does without the vault. Anyone may ask, so
 * callers share one check at a time, and learn no cause.
 */
export function checkHealth(services: Services): ReturnType<typeof check> {
  const underWay =
    checksUnderWay.get(services) ?? check(services).finally(() => checksUnderWay.delete(services));
  checksUnderWay.set(services, underWay);
  return underWay;
}
