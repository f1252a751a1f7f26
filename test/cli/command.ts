import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { expect } from 'vitest';
import type { Environment } from '../../shared/core/settings.js';
import { builtPath } from '../support/app.js';
import { cassandraConnection, cql } from '../support/cassandra.js';
import { afterFile, temporaryFolder } from '../support/lifetime.js';
import { fileKeyspace } from '../support/tables.js';

/** Node has no pseudo-terminal, so the streams only say that they are one. */
const AS_TERMINAL = `data:text/javascript,${encodeURIComponent(`
  for (const stream of [process.stdin, process.stdout, process.stderr]) {
    Object.assign(stream, { isTTY: true, columns: 100 });
  }`)}`;

/** The command's working folder, and its user's data folder. */
export const home = temporaryFolder();

export function checkpoints(): string[] {
  const folder = join(home, 'ringside/checkpoints');
  return existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name)) : [];
}

interface Options {
  settings?: Environment;
  input?: string | Buffer;
  terminal?: boolean;
}

/** Starts the built command. Without `--url` it is on the test Cassandra. */
export function launch(args: string[], { settings, input, terminal }: Options = {}) {
  const connection = args.includes('--url') ? undefined : cassandraConnection();
  const env = { XDG_DATA_HOME: home, TERM: 'xterm', CASSANDRA_CONNECTION: connection, ...settings };
  const child = spawn(
    process.execPath,
    [...(terminal ? ['--import', AS_TERMINAL] : []), builtPath('cli/main.js'), ...args],
    { cwd: home, env: { ...process.env, ...env } },
  );
  afterFile(() => child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  let screen = '';
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text: string) => {
      output[name] += text;
      screen += text;
    });
  }
  child.stdin.on('error', () => {});
  if (!terminal) child.stdin.end(input);
  return {
    child,
    type: (keys: string) => child.stdin.write(keys),
    /** Waits for the text, and forgets all that came up to its end. */
    async see(text: string | RegExp) {
      await expect.poll(() => stripVTControlCharacters(screen)).toMatch(text);
      const plain = stripVTControlCharacters(screen);
      const found = typeof text === 'string' ? text : text.exec(plain)![0];
      screen = plain.slice(plain.indexOf(found) + found.length);
    },
    ended: once(child, 'close').then(([code]) => ({ code, ...output })),
  };
}

export const ringside = (args: string[], options?: Options) => launch(args, options).ended;

/** The standard output of a command that must succeed. */
export async function outputOf(args: string[], options?: Options): Promise<string> {
  const { code, stdout, stderr } = await ringside(args, options);
  expect(code, stderr).toBe(0);
  return stdout;
}

export const jsonOf = async (args: string[], options?: Options) =>
  JSON.parse(await outputOf(args, options));

let tablesMade = 0;

/** The name of a new table, with the rows 1 to `rowCount`, each with its id as `n`. */
export async function numbersTable(rowCount = 0, columns = 'n int, note text'): Promise<string> {
  const table = `${await fileKeyspace()}.t${++tablesMade}`;
  await cql(`CREATE TABLE ${table} (id int PRIMARY KEY, ${columns})`);
  for (let first = 1; first <= rowCount; first += 200) {
    const ids = Array.from({ length: Math.min(200, rowCount - first + 1) }, (_, at) => first + at);
    await Promise.all(ids.map((id) => cql(`INSERT INTO ${table} (id, n) VALUES (?, ?)`, [id, id])));
  }
  return table;
}

export async function totalsOf(table: string) {
  const row = (await cql(`SELECT count(*) AS total, sum(n) AS sum FROM ${table}`)).first();
  return { count: Number(row.total), sum: Number(row.sum) };
}
