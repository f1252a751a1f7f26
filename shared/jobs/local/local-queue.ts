import type { MessageQueue } from '../../core/ports.js';

/** Hands each message to a function of this process, at once or after its delay. */
export class LocalQueue implements Pick<MessageQueue, 'send'> {
  private readonly delays = new Set<NodeJS.Timeout>();
  private readonly deliveries = new Set<Promise<void>>();
  private deliver?: (message: object) => Promise<void>;

  /** What was sent before is dropped. `deliver` must not fail. */
  open(deliver: (message: object) => Promise<void>): void {
    this.deliver = deliver;
  }

  send(message: object, { delaySeconds = 0 } = {}): Promise<void> {
    if (delaySeconds === 0) this.begin(message);
    else this.delays.add(setTimeout(() => this.begin(message), delaySeconds * 1000));
    return Promise.resolve();
  }

  /** Waits for the messages under way, and drops those that are not due. */
  async close(): Promise<void> {
    while (this.deliveries.size > 0) await Promise.all(this.deliveries);
    this.deliver = undefined;
    for (const delay of this.delays) clearTimeout(delay);
  }

  private begin(message: object): void {
    if (!this.deliver) return;
    const delivery = this.deliver(message).finally(() => this.deliveries.delete(delivery));
    this.deliveries.add(delivery);
  }
}
