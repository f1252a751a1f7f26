import { connect, type Socket } from 'node:net';
import type { Address } from '../../ports.js';
import { frameWriter, type Message, readFrames, VERSION } from './frames.js';

interface Waiter {
  resolve(answer: Message): void;
  reject(error: Error): void;
}

const closed = () => new Error('The connection to Cassandra is closed.');

/** One client's connection to the real Cassandra, with stream ids of its own. */
export class Upstream {
  readonly socket: Socket;
  private readonly write;
  private readonly waiters = new Map<number, Waiter>();
  private readonly freeStreams: number[] = [];

  constructor(address: Address, onEvent: (event: Message) => void) {
    this.socket = connect({ ...address, noDelay: true });
    this.write = frameWriter(this.socket, VERSION);
    this.socket.on('error', () => this.socket.destroy());
    this.socket.on('close', () => this.waiters.forEach((waiter) => waiter.reject(closed())));
    readFrames(this.socket, ({ stream, opcode, body }) => {
      if (stream < 0) return onEvent({ opcode, body });
      this.waiters.get(stream)?.resolve({ opcode, body });
      if (this.waiters.delete(stream)) this.freeStreams.push(stream);
    });
  }

  send(message: Message): Promise<Message> {
    if (this.socket.destroyed) return Promise.reject(closed());
    const stream = this.freeStreams.pop() ?? this.waiters.size;
    this.write(stream, message);
    return new Promise((resolve, reject) => this.waiters.set(stream, { resolve, reject }));
  }
}
