import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import type { ChildOptions } from '../../../local/child.js';

/** Every request and every row is one line of fields between tabs. This line ends an answer. */
export const END_OF_ANSWER = '.';

const KEPT_LOG_CHARACTERS = 6000;

/**
 * A client that stays warm between runs, and is driven over its standard input. It logs to standard
 * error, and ends when a request fails or its input closes.
 */
export class PeerProcess {
  private readonly lines: AsyncIterator<string>;
  private readonly ended: Promise<unknown>;
  private log = '';

  private constructor(
    private readonly name: string,
    private readonly child: ChildProcessWithoutNullStreams,
  ) {
    this.lines = createInterface(child.stdout)[Symbol.asyncIterator]();
    this.ended = once(child, 'close');
    child.stderr.setEncoding('utf8').on('data', (text: string) => this.keep(text));
    child.stdin.on('error', (error) => this.keep(error.message));
  }

  static async start({ name, command, args, environment, cwd }: ChildOptions) {
    const child = spawn(command, args, { cwd, env: environment });
    await once(child, 'spawn');
    return new PeerProcess(name, child);
  }

  get pid(): number {
    return this.child.pid!;
  }

  async ask(...request: string[]): Promise<string[][]> {
    this.child.stdin.write(`${request.join('\t').replaceAll('\n', ' ')}\n`);
    const rows: string[][] = [];
    for (let line = await this.lines.next(); !line.done; line = await this.lines.next()) {
      if (line.value === END_OF_ANSWER) return rows;
      rows.push(line.value.split('\t'));
    }
    await this.ended;
    throw new Error(`${this.name} has ended. Its last output:\n${this.log}`);
  }

  async stop(): Promise<void> {
    this.child.kill('SIGKILL');
    await this.ended;
  }

  private keep(text: string): void {
    this.log = (this.log + text).slice(-KEPT_LOG_CHARACTERS);
  }
}
