import type { TokenCredential } from '@azure/identity';
import { RingsideError } from '../core/errors.js';
import { containerNames, queueNames, type Storage } from '../core/ports.js';
import type { StorageSettings } from '../core/settings.js';
import { AzureBlobContainer } from './blobs.js';
import { createQueue } from './queues.js';
import { once, tlsOptionsOf, type TransportOptions } from './transport.js';

const TIMEOUT_MS = 60_000;
const PING_TIMEOUT_MS = 8_000;

/** The SDK's own complaint about a setting can quote it. */
function configured<Client>(make: () => Client): Client {
  try {
    return make();
  } catch {
    throw new RingsideError(
      'not_configured',
      "The setting AzureWebJobsStorage must be a storage account's connection string, or its __blobServiceUri and __queueServiceUri must be addresses.",
    );
  }
}

export function createStorage(
  settings: StorageSettings,
  credential: TokenCredential,
  options: TransportOptions,
): Storage {
  const timeoutMs = options.timeoutMs ?? TIMEOUT_MS;
  const pipeline = {
    ...tlsOptionsOf(options),
    retryOptions: { maxTries: 4, retryDelayInMs: 200, maxRetryDelayInMs: 1000 },
  };

  const blobService = once(async () => {
    const { BlobServiceClient } = await import('@azure/storage-blob');
    return configured(() =>
      'connectionString' in settings
        ? BlobServiceClient.fromConnectionString(settings.connectionString, pipeline)
        : new BlobServiceClient(settings.blobServiceUri, credential, pipeline),
    );
  });
  const queueService = once(async () => {
    const { QueueServiceClient } = await import('@azure/storage-queue');
    return configured(() =>
      'connectionString' in settings
        ? QueueServiceClient.fromConnectionString(settings.connectionString, pipeline)
        : new QueueServiceClient(settings.queueServiceUri, credential, pipeline),
    );
  });

  function container(name: keyof typeof containerNames, limitMs: number) {
    const connect = async () => (await blobService()).getContainerClient(containerNames[name]);
    return new AzureBlobContainer(once(connect), limitMs);
  }

  function queue(name: keyof typeof queueNames, limitMs: number) {
    const connect = async () => (await queueService()).getQueueClient(queueNames[name]);
    return createQueue(once(connect), limitMs);
  }

  return {
    container: (name) => container(name, timeoutMs),
    queue: (name) => queue(name, timeoutMs),
    async ping() {
      // Blobs and queues have separate endpoints and roles, so either can fail alone.
      const limitMs = Math.min(timeoutMs, PING_TIMEOUT_MS);
      await Promise.all([
        container('jobs', limitMs).describe('ping'),
        queue('slices', limitMs).approximateLength(),
      ]);
    },
  };
}
