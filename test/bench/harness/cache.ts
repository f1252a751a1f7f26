import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { userCacheFolder } from '../../../local/folders.js';
import { progress } from './contest.js';

export const runCommand = promisify(execFile);

/** A folder in the user's cache that is filled on first use, and exists whole or not at all. */
export async function cachedFolder(name: string, fill: (folder: string) => Promise<unknown>) {
  const cache = join(userCacheFolder(), 'bench');
  const folder = join(cache, name);
  if (existsSync(folder)) return folder;

  progress(`Making ${folder} (once)`);
  await mkdir(cache, { recursive: true });
  const unfinished = await mkdtemp(join(cache, 'unfinished-'));
  try {
    await fill(unfinished);
    await rename(unfinished, folder);
  } finally {
    await rm(unfinished, { recursive: true, force: true });
  }
  return folder;
}
