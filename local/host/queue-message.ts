import type { DequeuedMessageItem, QueueClient } from '@azure/storage-queue';
import type { Invocation } from './worker.js';

const BASE64 = /^(?:[A-Za-z\d+/]{4})*(?:[A-Za-z\d+/]{2}==|[A-Za-z\d+/]{3}=)?$/;

/** Undefined if the message is not in the encoding that host.json names. */
export function toInvocation(
  message: DequeuedMessageItem,
  encoding: 'base64' | 'none',
): Invocation | undefined {
  const isEncoded = encoding === 'base64';
  if (isEncoded && !BASE64.test(message.messageText)) return undefined;
  const text = Buffer.from(message.messageText, isEncoded ? 'base64' : 'utf8').toString();
  return {
    data: { string: text },
    triggerMetadata: {
      QueueTrigger: { string: text },
      Id: { string: message.messageId },
      PopReceipt: { string: message.popReceipt },
      DequeueCount: { json: String(message.dequeueCount) },
      InsertionTime: { json: JSON.stringify(message.insertedOn) },
      ExpirationTime: { json: JSON.stringify(message.expiresOn) },
      NextVisibleTime: { json: JSON.stringify(message.nextVisibleOn) },
    },
  };
}

/** Keeps a message hidden while this process lives. After a crash it returns when the lease ends. */
export class MessageLease {
  private readonly renewal: NodeJS.Timeout;
  /** Each renewal gives a new receipt, and voids the one before. */
  private receipt: Promise<string>;

  constructor(
    private readonly queue: QueueClient,
    private readonly message: DequeuedMessageItem,
    seconds: number,
  ) {
    this.receipt = Promise.resolve(message.popReceipt);
    this.renewal = setInterval(() => {
      this.receipt = this.receipt.then((receipt) =>
        this.hide(receipt, seconds).catch(() => receipt),
      );
    }, seconds * 500);
  }

  stopRenewing(): void {
    clearInterval(this.renewal);
  }

  async delete(): Promise<void> {
    this.stopRenewing();
    await this.queue.deleteMessage(this.message.messageId, await this.receipt);
  }

  async release(afterSeconds: number): Promise<void> {
    this.stopRenewing();
    await this.hide(await this.receipt, afterSeconds);
  }

  private async hide(receipt: string, seconds: number): Promise<string> {
    const { messageId, messageText } = this.message;
    return (await this.queue.updateMessage(messageId, receipt, messageText, seconds)).popReceipt!;
  }
}
