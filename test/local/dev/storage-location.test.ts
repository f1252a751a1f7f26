import { expect, it } from 'vitest';
import { azuriteConnectionString } from '../../../local/azurite.js';
import { isLocalStorage } from '../../../local/dev/storage-location.js';

it.each([
  [azuriteConnectionString({ blob: 10_000, queue: 10_001 }), true],
  ['UseDevelopmentStorage=true', true],
  ['UseDevelopmentStorage=true;DevelopmentStorageProxyUri=http://proxy.test', false],
  ['AccountName=shop;AccountKey=a2V5;EndpointSuffix=storage.test', false],
  ['AccountName=shop;AccountKey=a2V5;BlobEndpoint=http://127.0.0.1:10000/shop', false],
  ['BlobEndpoint=http://localhost.test/a;QueueEndpoint=http://127.0.0.1.test/a', false],
  ['nonsense', false],
])('tells whether %s is on this machine', (connectionString, isLocal) => {
  expect(isLocalStorage({ connectionString })).toBe(isLocal);
});

it('looks at both addresses of the identity form', () => {
  const blobServiceUri = 'https://localhost:10000/shop';
  expect(isLocalStorage({ blobServiceUri, queueServiceUri: 'https://[::1]:10001/shop' })).toBe(
    true,
  );
  expect(isLocalStorage({ blobServiceUri, queueServiceUri: 'https://queue.test' })).toBe(false);
});
