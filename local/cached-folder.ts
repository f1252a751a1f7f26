import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { userCacheFolder } from './folders.js';

/** A folder in the user's cache that is filled on first use, and exists whole or not at all. */
export async function cachedFolder(path: string, fill: (folder: string) => Promise<unknown>) {
  const folder = join(userCacheFolder(), path);
  if (existsSync(folder)) return folder;

  await mkdir(dirname(folder), { recursive: true });
  const unfinished = await mkdtemp(join(dirname(folder), 'unfinished-'));
  try {
    await fill(unfinished);
    await rename(unfinished, folder).catch((error: unknown) => {
      const anotherProcessWon = existsSync(folder);
      if (!anotherProcessWon) throw error;
    });
  } finally {
    await rm(unfinished, { recursive: true, force: true });
  }
  return folder;
}
