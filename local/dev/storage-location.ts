import type { StorageSettings } from '../../shared/core/settings.js';

function isLoopback(address = ''): boolean {
  if (!URL.canParse(address)) return false;
  return /^(127(\.\d+){3}|localhost|\[::1\])$/.test(new URL(address).hostname);
}

/** Whether both blobs and queues are on this machine. In doubt they are not. */
export function isLocalStorage(storage: StorageSettings): boolean {
  if (!('connectionString' in storage)) {
    return isLoopback(storage.blobServiceUri) && isLoopback(storage.queueServiceUri);
  }
  const parts = storage.connectionString.split(';').map((part) => part.trim());
  const valuesOf = (name: string) =>
    parts.filter((part) => part.startsWith(`${name}=`)).map((part) => part.slice(name.length + 1));

  if (valuesOf('UseDevelopmentStorage').includes('true')) {
    return valuesOf('DevelopmentStorageProxyUri').every(isLoopback);
  }
  return ['BlobEndpoint', 'QueueEndpoint']
    .map(valuesOf)
    .every((addresses) => addresses.length > 0 && addresses.every(isLoopback));
}
