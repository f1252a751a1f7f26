import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Environment } from '../shared/core/settings.js';

const KEPT_OUTPUT_CHARACTERS = 4_000_000;
const START_LIMIT_MS = 300_000;
const STOP_LIMIT_MS = 60_000;

// Its input closes when the parent dies, even by SIGKILL. SIGCONT lets a paused child see SIGTERM.
const WATCHER = `
  const pid = Number(process.argv[1]);
  process.stdin.resume().on('close', () => {
    process.kill(pid, 'SIGTERM');
    process.kill(pid, 'SIGCONT');
  });`;

function endWithThisProcess(child: ChildProcess): void {
  const watcher = spawn(process.execPath, ['-e', WATCHER, String(child.pid)], {
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
    windowsHide: true,
  });
  child.once('exit', () => watcher.kill('SIGKILL'));
}

export interface ChildOptions {
  /** What to call it in a message. */
  name: string;
  command: string;
  args: string[];
  environment?: Environment;
  cwd?: string;
}

/** A server in a process of its own, which never outlives this one. */
export class Child {
  /** Resolves when it has ended and all its output is read; null if a signal ended it. */
  readonly exitCode: Promise<number | null>;
  private text = '';
  private running = true;

  private constructor(
    private readonly name: string,
    private readonly child: ChildProcess,
  ) {
    for (const stream of [child.stdout, child.stderr]) {
      stream?.setEncoding('utf8').on('data', (chunk: string) => this.keep(chunk));
    }
    this.exitCode = new Promise((resolve) => {
      child.once('close', (code) => {
        this.running = false;
        resolve(code);
      });
    });
  }

  static async start({ name, command, args, environment, cwd }: ChildOptions): Promise<Child> {
    // Detached, it does not get the terminal's Ctrl-C, so the parent can stop its servers in order.
    const child = spawn(command, args, {
      env: environment,
      cwd,
      stdio: ['ignore', 'pipe', 'pipe'],
      detached: process.platform !== 'win32',
      windowsHide: true,
    });
    await once(child, 'spawn');
    endWithThisProcess(child);
    return new Child(name, child);
  }

  get pid(): number {
    return this.child.pid!;
  }

  output(): string {
    return this.text;
  }

  lastLines(): string {
    return this.text.trimEnd().split('\n').slice(-20).join('\n');
  }

  /** Waits until `isReady`. If that never comes, the child is stopped and the error quotes it. */
  async waitUntil(isReady: () => boolean | Promise<boolean>, signal?: AbortSignal): Promise<void> {
    const deadline = Date.now() + START_LIMIT_MS;
    while (this.running && !signal?.aborted && Date.now() < deadline) {
      if (await isReady()) return;
      await sleep(50);
    }
    await this.stop();
    signal?.throwIfAborted();
    throw new Error(`${this.name} did not start. Its last output:\n${this.lastLines()}`);
  }

  async stop(signal: 'SIGTERM' | 'SIGKILL' = 'SIGTERM'): Promise<void> {
    this.child.kill(signal);
    if (process.platform !== 'win32') this.child.kill('SIGCONT');
    const force = setTimeout(() => this.child.kill('SIGKILL'), STOP_LIMIT_MS);
    await this.exitCode;
    clearTimeout(force);
  }

  private keep(chunk: string): void {
    this.text += chunk;
    if (this.text.length > 2 * KEPT_OUTPUT_CHARACTERS) {
      this.text = this.text.slice(-KEPT_OUTPUT_CHARACTERS);
    }
  }
}
