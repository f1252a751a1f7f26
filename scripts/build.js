// Compiles the TypeScript file by file into dist/, or the folder given. `tsc` checks the types.
import { chmodSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

const outdir = process.argv[2] ?? 'dist';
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
