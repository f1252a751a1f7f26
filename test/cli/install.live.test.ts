import { execFile } from 'node:child_process';
import { cpSync, existsSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { beforeAll, expect, it } from 'vitest';
import { Child } from '../../local/child.js';
import { packageRoot } from '../../shared/core/package-info.js';
import type { Environment } from '../../shared/core/settings.js';
import { cassandraConnection } from '../support/cassandra.js';
import { afterFile, temporaryFolder } from '../support/lifetime.js';
import { send } from '../support/request.js';

const TIME_LIMIT_MS = 1_200_000;
/** `npm pack` builds, so it gets a copy of the working tree, and dist/ in the checkout stays as it is. */
const repository = temporaryFolder();

/** Neither `npm test` nor a git hook may tell these programs where the checkout is. */
const ownEnvironment = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(GIT_|npm_package_|npm_lifecycle_|npm_config_local_prefix$)/.test(name),
  ),
);

async function run(cwd: string, [program, ...args]: string[], settings?: Environment) {
  const env = { ...ownEnvironment, ...settings };
  return (await promisify(execFile)(program!, args, { cwd, env, maxBuffer: 1e8 })).stdout;
}

beforeAll(async () => {
  const listed = await run(packageRoot, 'git ls-files -z -co --exclude-standard'.split(' '));
  for (const file of listed.split('\0').filter(Boolean)) {
    const path = join(packageRoot, file);
    if (existsSync(path)) cpSync(path, join(repository, file));
  }
  const author = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com'];
  await run(repository, ['git', 'init', '--quiet']);
  await run(repository, ['git', 'add', '.']);
  await run(repository, [
    'git',
    ...author,
    'commit',
    '--no-gpg-sign',
    '--no-verify',
    '-qm',
    'Copy',
  ]);
});

async function installAndServe(source: string, settings: Environment = {}) {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'package.json'), '{}');
  await run(folder, ['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', source]);
  const command = join(folder, 'node_modules/.bin/ringside');
  const ownSettings = { XDG_DATA_HOME: join(folder, 'data'), ...settings };
  const dev = await Child.start({
    name: 'ringside dev',
    command,
    args: ['dev', '--port', '0'],
    cwd: folder,
    environment: { ...ownEnvironment, ...ownSettings },
  });
  afterFile(() => dev.stop());
  const findUrl = () => /Ringside is running at (\S+)\. /.exec(dev.output())?.[1];
  await dev.waitUntil(() => findUrl() !== undefined);
  const sql = (...args: string[]) =>
    run(folder, [command, 'sql', '--format', 'csv', ...args], ownSettings);
  return { url: findUrl()!, sql, stop: () => dev.stop() };
}

it('works when installed from npm pack', { timeout: TIME_LIMIT_MS }, async () => {
  symlinkSync(join(packageRoot, 'node_modules'), join(repository, 'node_modules'));
  await run(repository, ['npm', 'pack', '--silent']);
  const archive = readdirSync(repository).find((name) => name.endsWith('.tgz'))!;
  const { url, sql, stop } = await installAndServe(join(repository, archive));

  expect(await sql('--local', 'SELECT count(*) AS n FROM books_ks.books')).toBe('n\n5\n');
  expect((await send('GET', `${url}/api/console`)).status).toBe(200);
  expect((await send('GET', `${url}/api/reports/daily-books`)).status).toBe(200);
  await stop();
});

it('works when installed from a git URL', { timeout: TIME_LIMIT_MS }, async () => {
  const { url, sql } = await installAndServe(`git+${pathToFileURL(repository).href}`, {
    CASSANDRA_CONNECTION: cassandraConnection(),
  });

  expect(await sql('SELECT 6 * 7 AS n')).toBe('n\n42\n');
  expect(await sql('--url', url, 'SELECT 6 * 7 AS n')).toBe('n\n42\n');
});
