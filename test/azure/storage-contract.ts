import { randomBytes, randomUUID } from 'node:crypto';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import type { QueueServiceClient } from '@azure/storage-queue';
import { expect, it } from 'vitest';
import { queueNames, type Storage } from '../../shared/core/ports.js';

const text = (value) => Buffer.from(value);
const MEBIBYTE = 1024 * 1024;

async function listed(container, prefix) {
  const entries: any[] = [];
  for await (const entry of container.list(prefix)) entries.push(entry);
  return entries;
}

/** What holds for any way of logging in. The account must be empty at the start. */
export function storageContract(storage: () => Storage, queues: () => QueueServiceClient) {
  const blobs = () => storage().container('jobs');

  it('treats a missing container or queue as empty', async () => {
    const container = storage().container('reports');
    expect(await container.read('a')).toBeUndefined();
    expect(await container.open('a')).toBeUndefined();
    expect(await container.describe('a')).toBeUndefined();
    expect(await container.delete('a')).toBe(false);
    expect(await listed(container, '')).toEqual([]);
    expect(await storage().queue('poison').approximateLength()).toBe(0);
    await storage().ping();
  });

  it('lets one of many racing writers create a blob, and its container', async () => {
    const writes = Array.from({ length: 10 }, (_, writer) =>
      blobs().write('raced', text(`${writer}`), { absent: true }),
    );
    const etags = await Promise.all(writes);

    const winner = etags.findIndex(Boolean);
    expect(etags.filter(Boolean)).toHaveLength(1);
    expect(await blobs().read('raced')).toEqual({ bytes: text(`${winner}`), etag: etags[winner] });
  });

  it('writes and deletes only with the current ETag', async () => {
    const name = randomUUID();
    const stale = (await blobs().write(name, text('one')))!;
    const current = (await blobs().write(name, text('two'), { etag: stale }))!;

    expect(await blobs().write(name, text('three'), { etag: stale })).toBeUndefined();
    expect(await blobs().delete(name, { etag: stale })).toBe(false);
    expect((await blobs().read(name))!.bytes).toEqual(text('two'));
    expect(await blobs().delete(name, { etag: current })).toBe(true);
    expect(await blobs().delete(name, { etag: current })).toBe(false);
  });

  it('does not bring a deleted blob back through its old ETag', async () => {
    const name = randomUUID();
    const etag = (await blobs().write(name, text('one')))!;
    await blobs().delete(name);
    expect(await blobs().write(name, text('two'), { etag })).toBeUndefined();
    expect(await blobs().describe(name)).toBeUndefined();
  });

  it('lists by prefix, in order, as it describes', async () => {
    const names = ['list/a b%20?#.json', 'list/b/c', 'list/é'];
    for (const name of [...names, 'listless'].reverse()) await blobs().write(name, text(name));

    const entries = await listed(blobs(), 'list/');

    expect(entries.map((entry) => entry.name)).toEqual(names);
    expect(entries[1]).toEqual(await blobs().describe('list/b/c'));
    expect(entries[1].size).toBe(8);
    expect(entries[1].modifiedAt).toBeCloseTo(Date.now(), -6);
  });

  it.each([0, 10, 4 * MEBIBYTE, 9 * MEBIBYTE + 1])('streams %i bytes in and out', async (size) => {
    const container = storage().container('snapshots');
    const bytes = randomBytes(size);
    const chunks = Array.from({ length: Math.ceil(size / MEBIBYTE) }, (_, index) =>
      bytes.subarray(index * MEBIBYTE, (index + 1) * MEBIBYTE),
    );
    await container.upload('streamed', Readable.from(chunks));

    const opened = (await container.open('streamed'))!;
    expect(opened.size).toBe(size);
    expect(bytes.equals(await buffer(opened.chunks))).toBe(true);
  });

  it("shows nothing of an upload whose source fails, and passes on the source's error", async () => {
    const failure = new Error('the scan failed');
    function* failing() {
      yield Buffer.alloc(5 * MEBIBYTE);
      throw failure;
    }
    const source = Readable.from(failing(), { highWaterMark: 0 });
    await expect(blobs().upload('cut-off', source)).rejects.toBe(failure);
    expect(await blobs().read('cut-off')).toBeUndefined();
    expect(await listed(blobs(), 'cut-off')).toEqual([]);
  });

  it('sends base64 JSON, and hides a delayed message', async () => {
    const queue = storage().queue('slices');
    await queue.send({ job: 'later' }, { delaySeconds: 600.5 });
    await queue.send({ job: '<é>' });

    const client = queues().getQueueClient(queueNames.slices);
    const { receivedMessageItems } = await client.receiveMessages({ numberOfMessages: 32 });
    const texts = receivedMessageItems.map((item) => Buffer.from(item.messageText, 'base64'));
    expect(texts.map(String)).toEqual(['{"job":"<é>"}']);
    expect(await queue.approximateLength()).toBe(2);
  });
}
