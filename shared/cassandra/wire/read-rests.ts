import type { Socket } from 'node:net';
import type { RawRequest } from './frames.js';

/** With this many writes unanswered, the server has work for longer than a rest lasts. */
const BUSY_WRITES = 16;
const REST_MS = 2;

/**
 * Waking the process for one answer costs more than handling it. So while many writes are under
 * way, a socket that has been read rests a moment, and their answers gather.
 */
export class ReadRests {
  private writes = 0;
  private readonly resting = new Set<Socket>();

  started({ isWrite }: RawRequest): void {
    if (isWrite) this.writes++;
  }

  ended({ isWrite }: RawRequest): void {
    if (isWrite) this.writes--;
  }

  /** Whether the socket is to stop reading. It is then resumed from here. */
  begin(socket: Socket): boolean {
    if (this.writes < BUSY_WRITES) return false;
    if (this.resting.size === 0) setTimeout(() => this.end(), REST_MS);
    this.resting.add(socket);
    return true;
  }

  private end(): void {
    for (const socket of this.resting) socket.resume();
    this.resting.clear();
  }
}
