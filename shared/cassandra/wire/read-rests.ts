import type { Socket } from 'node:net';
import type { RawRequest } from './frames.js';

/** With this many writes unanswered, the server has work for longer than a rest lasts. */
const BUSY_WRITES = 16;
/** A rest is a share of the time that a write takes, so a quick server is hardly held up. */
const REST = { share: 1 / 4, shortestMs: 1, longestMs: 6 };
const MEMORY = 0.8;
/** A longer gap between two rests was a pause in the work, and says nothing of the server. */
const LONGEST_CYCLE_MS = 100;

/**
 * Waking the process for one answer costs more than handling it. So while many writes are under
 * way, a socket that has been read rests a moment, and their answers gather.
 */
export class ReadRests {
  private writes = 0;
  /** The answers of late and the time that they took; older ones fade. */
  private readonly recent = { answers: 0, milliseconds: 0, until: 0 };
  private readonly resting = new Set<Socket>();

  started({ isWrite }: RawRequest): void {
    if (isWrite) this.writes++;
  }

  ended({ isWrite }: RawRequest): void {
    if (!isWrite) return;
    this.writes--;
    this.recent.answers++;
  }

  /** Whether the socket is to stop reading. It is then resumed from here. */
  begin(socket: Socket): boolean {
    if (this.writes < BUSY_WRITES) return false;
    if (this.resting.size === 0) setTimeout(() => this.end(), this.nextRestMs());
    this.resting.add(socket);
    return true;
  }

  private nextRestMs(): number {
    const { recent } = this;
    const now = performance.now();
    recent.milliseconds += Math.min(now - recent.until, LONGEST_CYCLE_MS);
    const writeMs = (this.writes * recent.milliseconds) / Math.max(recent.answers, 1);
    recent.until = now;
    recent.milliseconds *= MEMORY;
    recent.answers *= MEMORY;
    return Math.round(Math.min(Math.max(writeMs * REST.share, REST.shortestMs), REST.longestMs));
  }

  private end(): void {
    for (const socket of this.resting) socket.resume();
    this.resting.clear();
  }
}
