import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import { unzipSync } from 'fflate';
import { beforeAll, describe, expect, it } from 'vitest';
import { parse as parseYaml } from 'yaml';
import { startHostProcess } from '../../local/host/host-process.js';
import { startVaultStandIn } from '../../local/vault/stand-in.js';
import { builtPath } from '../support/app.js';
import { cassandraConnection } from '../support/cassandra.js';
import { afterFile, temporaryFolder } from '../support/lifetime.js';
import { newStorageConnection } from '../support/storage.js';
import { expectSmokeToPass } from './smoke.js';
import { describeWith, findNode, runTool } from './tools.js';

const KEY = 'a-function-key';
const output = temporaryFolder();
const unpacked = temporaryFolder();
let names: string[];

const runPackage = (...args) => runTool(process.execPath, ['scripts/package.js', ...args]);
const entriesIn = (folder) => readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
const filesIn = (folder) =>
  entriesIn(folder).filter((name) => statSync(join(folder, name)).isFile());
const partsAfter = (prefix) => [
  ...new Set(
    names
      .filter((name) => name.startsWith(prefix))
      .map((name) => name.slice(prefix.length).split('/')[0]),
  ),
];

/** Root may write anywhere, so the times of change are the proof that nothing was written. */
const timesOfChange = (folder) =>
  ['.', ...entriesIn(folder)].map((name) => `${name} ${statSync(join(folder, name)).mtimeMs}`);

function setMode(folder, mode) {
  for (const name of ['.', ...entriesIn(folder)]) chmodSync(join(folder, name), mode);
}

beforeAll(async () => {
  await runPackage(builtPath('.'), join(output, 'app.zip'));
  const files = unzipSync(readFileSync(join(output, 'app.zip')));
  names = Object.keys(files).sort();
  for (const name of names) {
    mkdirSync(dirname(join(unpacked, name)), { recursive: true });
    writeFileSync(join(unpacked, name), files[name]!);
  }
  setMode(unpacked, 0o555);
  afterFile(() => setMode(unpacked, 0o755));
}, 600_000);

describe('the package', () => {
  it('holds the app, and nothing of the local stack, the command line or the tests', () => {
    const root = ['dist', 'host.json', 'node_modules', 'package.json'];
    const built = ['console', 'functions', 'shared'].filter((part) => existsSync(builtPath(part)));

    const optional = ['access.json', 'reports', 'schedules'].filter(existsSync);
    expect(partsAfter('')).toEqual([...root, ...optional].sort());
    expect(partsAfter('dist/')).toEqual(built);
    for (const unused of ['azurite', 'selfsigned', 'commander', 'typescript', 'vitest']) {
      expect(partsAfter('node_modules/')).not.toContain(unused);
    }
  });

  it("has DuckDB's Linux x64 binary, and no other", () => {
    const binaries = names.filter((name) => name.endsWith('duckdb.node'));
    expect(binaries).toEqual(['node_modules/@duckdb/node-bindings-linux-x64/duckdb.node']);
  });

  it('has every package that the code imports, even on first use only', async () => {
    const entryPoints = names.filter((name) => /^dist\/(functions|shared)\/.*\.js$/.test(name));
    const options = { absWorkingDir: unpacked, entryPoints, outdir: output, write: false };
    const { metafile } = await build({
      ...options,
      bundle: true,
      splitting: true,
      format: 'esm',
      packages: 'external',
      metafile: true,
    });
    const imports = Object.values(metafile.inputs).flatMap((file) => file.imports);
    const packages = imports
      .filter(({ external, path }) => external && !isBuiltin(path) && !path.startsWith('.'))
      .map(({ path }) => /^(@[^/]+\/)?[^/]+/.exec(path)![0]);

    expect(packages).toContain('@azure/keyvault-secrets');
    expect(packages.filter((name) => !names.includes(`node_modules/${name}/package.json`))).toEqual(
      [],
    );
  });

  it('leaves the same files for azd, where azure.yaml looks for them', () => {
    const { dist, remoteBuild } = parseYaml(readFileSync('azure.yaml', 'utf8')).services.api;

    expect(filesIn(join(output, 'app'))).toEqual(['.funcignore', ...names]);
    expect(readFileSync(join(output, 'app/.funcignore'), 'utf8')).not.toMatch(/^[^#\n]/m);
    expect(readFileSync('scripts/package.js', 'utf8')).toContain(`'${dist}.zip'`);
    expect(remoteBuild).toBe(false);
  });

  it('does not replace a folder that it did not make', async () => {
    const folder = temporaryFolder();
    writeFileSync(join(folder, 'notes.txt'), 'mine');
    await expect(runPackage(builtPath('.'), `${folder}.zip`)).rejects.toThrow(
      /not an earlier package/,
    );
    expect(entriesIn(folder)).toEqual(['notes.txt']);
  });
});

function unpackedApp(major: number, node: string) {
  async function serve(settings) {
    const { child: host, url } = await startHostProcess({
      node,
      buildFolder: builtPath('.'),
      appFolder: unpacked,
      cwd: unpacked,
      environment: { ...process.env, ...settings },
    });
    afterFile(() => host.stop());
    return { host, url };
  }

  it('runs from a read-only folder, with its connection from the vault', async () => {
    const vault = await startVaultStandIn({
      secrets: { 'cassandra-connection': cassandraConnection() },
    });
    afterFile(() => vault.stop());
    const certificate = join(output, 'vault.pem');
    writeFileSync(certificate, vault.certificate);
    const before = timesOfChange(unpacked);

    const { host, url } = await serve({
      ...vault.settings,
      NODE_EXTRA_CA_CERTS: certificate,
      AzureWebJobsStorage: newStorageConnection(),
      RINGSIDE_DEV_KEY: KEY,
    });
    await expectSmokeToPass(url, KEY);
    await host.stop();

    expect((await runTool(node, ['--version'])).stdout).toMatch(`v${major}.`);
    // V8 tells in these words of a flag that it no longer has.
    expect(host.output()).not.toMatch(/unrecognized flag|illegal value/);
    // Once for the session, and once by the health check.
    expect(vault.readCount('cassandra-connection')).toBe(2);
    expect(timesOfChange(unpacked)).toEqual(before);
  });
}

for (const major of [22, 24]) {
  const node = findNode(major);
  const cure = `run them on Node ${major}, or set RINGSIDE_TEST_NODE${major}`;
  describeWith(node, cure, `the unpacked app on Node ${major}`, () => unpackedApp(major, node!));
}
