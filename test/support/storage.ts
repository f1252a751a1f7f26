import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import {
  type Azurite,
  azuriteConnectionString,
  type AzuriteOptions,
  startAzurite,
} from '../../local/azurite.js';
import { afterFile, liveServices } from './lifetime.js';

/** An empty account on the shared Azurite that no other test gets. It costs nothing to make. */
export function newStorageConnection(): string {
  const { azurite, scratch } = liveServices();
  for (const account of azurite.spareAccounts) {
    try {
      // Making a folder is atomic, so it serves as a claim among the workers.
      mkdirSync(join(scratch, account));
      return azuriteConnectionString(azurite.ports, account);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    }
  }
  throw new Error('Every spare storage account is taken: make more in the global setup.');
}

/** An Azurite of its own, for a test that stops it. Ended after the file at the latest. */
export async function startStorage(options?: AzuriteOptions): Promise<Azurite> {
  const azurite = await startAzurite(options);
  afterFile(() => azurite.child.stop('SIGKILL'));
  return azurite;
}
