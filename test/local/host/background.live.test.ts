import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { QueueClient } from '@azure/storage-queue';
import { describe, expect, it } from 'vitest';
import { type App, builtPath } from '../../support/app.js';
import { newStorageConnection } from '../../support/storage.js';
import { countEvents, fixtureFolder, startFixture, stateOf, untilTicks } from './fixture.js';

async function setUp(extraSettings = {}) {
  const settings = { AzureWebJobsStorage: newStorageConnection(), ...extraSettings };
  const queue = new QueueClient(settings.AzureWebJobsStorage, 'work');
  const poisonQueue = new QueueClient(settings.AzureWebJobsStorage, 'work-poison');
  const app = await startFixture(settings);
  await Promise.all([queue.create(), poisonQueue.create()]);
  const send = (message) => queue.sendMessage(btoa(JSON.stringify(message)));
  return { app, settings, queue, poisonQueue, send };
}

const lengthOf = async (queue: QueueClient) =>
  (await queue.getProperties()).approximateMessagesCount;

const deliveriesOf = async (app: App) => (await stateOf(app)).deliveries;

describe.concurrent('timers', () => {
  it('fires on schedule, but never while the last run is going', async ({ expect }) => {
    const { app } = await setUp({ TICK_SCHEDULE: '* * * * * *' });
    await untilTicks(app, 3);
    expect(await countEvents(app, 'tick, past due: false')).toBe(1);

    await app.request('POST', 'gate');
    await expect.poll(() => countEvents(app, 'tick')).toBeGreaterThan(1);
    await app.stop();
  });

  it('fires on request, one run after the other', async ({ expect }) => {
    const app = await startFixture();
    expect((await app.fireTimer('tick')).status).toBe(202);
    expect((await app.fireTimer('TICK')).status).toBe(202);
    expect((await app.fireTimer('state')).status).toBe(404);

    await app.request('POST', 'gate');
    await expect.poll(() => countEvents(app, 'tick')).toBe(2);
    expect((await stateOf(app)).mostRunning).toBe(1);
  });
});

describe.concurrent('the queue trigger', () => {
  it('holds at most a batch above the threshold, and deletes what succeeds', async ({ expect }) => {
    const { app, queue, send } = await setUp();
    await send({ id: 0, wait: true });
    await expect.poll(() => deliveriesOf(app)).toHaveLength(1);
    await Promise.all([1, 2, 3, 4, 5].map((id) => send({ id, wait: true })));
    await untilTicks(app, 2);

    await app.request('POST', 'gate');

    await expect.poll(() => lengthOf(queue)).toBe(0);
    const { deliveries, mostRunning } = await stateOf(app);
    expect(deliveries.map(({ message }) => message.id).sort()).toEqual([0, 1, 2, 3, 4, 5]);
    expect(mostRunning).toBeOneOf([2, 3]);
    await app.stop();
  });

  it('retries a failure after visibilityTimeout, then poisons it', async ({ expect }) => {
    const { app, queue, poisonQueue, send } = await setUp();
    await send({ fail: true });
    await queue.sendMessage('{"not":"base64"}');

    await expect.poll(() => lengthOf(queue)).toBe(0);
    const [first, second, ...more] = await deliveriesOf(app);
    expect([first.count, second.count, more]).toEqual([1, 2, []]);
    expect(second.at - first.at).toBeGreaterThanOrEqual(1000);
    const { peekedMessageItems } = await poisonQueue.peekMessages({ numberOfMessages: 5 });
    expect(peekedMessageItems.map(({ messageText }) => messageText).sort()).toEqual([
      btoa('{"fail":true}'),
      '{"not":"base64"}',
    ]);
    await app.stop();
  });

  it('renews a lease while it lives, and loses the message when killed', async ({ expect }) => {
    const { app, settings, send } = await setUp({ RINGSIDE_DEV_QUEUE_LEASE_SECONDS: '6' });
    await send({ wait: true });
    await expect.poll(() => deliveriesOf(app)).toHaveLength(1);
    const survivor = await startFixture(settings);
    await untilTicks(survivor, 7);
    expect(await deliveriesOf(survivor)).toEqual([]);
    expect(await deliveriesOf(app)).toHaveLength(1);

    process.kill(app.pid, 'SIGKILL');

    await expect.poll(() => deliveriesOf(survivor)).toMatchObject([{ count: 2 }]);
    await survivor.request('POST', 'gate');
  });

  it('gives back an unfinished message at a graceful stop', async ({ expect }) => {
    const { app, queue, send } = await setUp();
    await send({ wait: true });
    await expect.poll(() => deliveriesOf(app)).toHaveLength(1);

    await app.stop();

    expect((await queue.peekMessages()).peekedMessageItems).toMatchObject([
      { messageText: btoa('{"wait":true}') },
    ]);
  });

  it('can deliver every message twice', async ({ expect }) => {
    const { app, queue, send } = await setUp({ RINGSIDE_DEV_DELIVER_TWICE: 'true' });
    await Promise.all([send({ id: 1 }), send({ id: 2 })]);

    await expect.poll(() => lengthOf(queue)).toBe(0);
    expect((await deliveriesOf(app)).map(({ message }) => message.id).sort()).toEqual([1, 1, 2, 2]);
    await app.stop();
  });
});

describe('host.json', () => {
  /** Inside the build, where the copy finds node_modules. */
  function fixtureWith(name: string, hostJson: object): string {
    const folder = builtPath(name);
    cpSync(fixtureFolder, folder, { recursive: true });
    writeFileSync(join(folder, 'host.json'), JSON.stringify({ version: '2.0', ...hostJson }));
    return folder;
  }

  it('sets the route prefix, and ends a host whose function overruns', async () => {
    const folder = fixtureWith('impatient-app', {
      functionTimeout: '00:00:01',
      extensions: { http: { routePrefix: 'v1' } },
    });
    const app = await startFixture({ 'AzureWebJobs.work.Disabled': '1' }, folder);
    expect((await app.request('GET', 'state')).status).toBe(404);

    await expect(fetch(`${app.url}/v1/waiting`)).rejects.toThrow('fetch failed');

    await expect.poll(() => app.output()).toContain('"waiting" ran past');
  });

  it.each([
    ['wrong-app', { extensions: { queues: { batchSize: 33 } } }, 'extensions.queues.batchSize'],
    ['bare-app', {}, 'needs an extensionBundle'],
  ])('refuses to start a %s', async (name, hostJson, message) => {
    await expect(startFixture({}, fixtureWith(name, hostJson))).rejects.toThrow(message);
  });
});
