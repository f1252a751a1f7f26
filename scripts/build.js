// Compiles the TypeScript file by file into dist/, or the folder given, and bundles the console.
// `tsc` checks the types.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { buildConsole } from './build-console.js';

const outdir = process.argv[2] ?? 'dist';
const isRelease = outdir === 'dist';
const sourceFolders = ['functions', 'shared', 'cli', 'local', 'test/bench'].filter(existsSync);

const entryPoints = sourceFolders
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file)))
  .filter((file) => file.endsWith('.ts') && !file.endsWith('.d.ts'));

rmSync(outdir, { recursive: true, force: true });
await build({
  entryPoints,
  outdir,
  outbase: '.',
  format: 'esm',
  platform: 'node',
  target: 'node20',
});

const command = join(outdir, 'cli/main.js');
if (existsSync(command)) chmodSync(command, 0o755);

// In a test's build, a broken console fails only the console's tests. esbuild has printed why.
await buildConsole(outdir).catch((error) => {
  if (isRelease) throw error;
});

const reportCheck = 'scripts/check-reports.js';
if (isRelease && existsSync(reportCheck)) {
  const { status } = spawnSync(process.execPath, [reportCheck, outdir], { stdio: 'inherit' });
  if (status !== 0) process.exit(1);
}
