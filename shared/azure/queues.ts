import type { QueueClient } from '@azure/storage-queue';
import type { MessageQueue } from '../core/ports.js';
import { callStorage, creatingIfMissing, unless } from './storage-call.js';

/** The default is seven days, which a paused job can outlast. */
const NEVER_EXPIRES = -1;

export function createQueue(connect: () => Promise<QueueClient>, timeoutMs: number): MessageQueue {
  return {
    async send(message, { delaySeconds = 0 } = {}) {
      const queue = await connect();
      const text = Buffer.from(JSON.stringify(message)).toString('base64');
      const visibilityTimeout = Math.max(0, Math.ceil(delaySeconds));
      await callStorage(timeoutMs, (abortSignal) => {
        const options = { abortSignal, visibilityTimeout, messageTimeToLive: NEVER_EXPIRES };
        return creatingIfMissing(queue, abortSignal, () => queue.sendMessage(text, options));
      });
    },

    async approximateLength() {
      const queue = await connect();
      const properties = await callStorage(timeoutMs, (abortSignal) =>
        unless(['QueueNotFound'], queue.getProperties({ abortSignal })),
      );
      return properties?.approximateMessagesCount ?? 0;
    },
  };
}
