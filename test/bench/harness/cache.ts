import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { cachedFolder as inUserCache } from '../../../local/cached-folder.js';
import { progress } from './contest.js';

export const runCommand = promisify(execFile);

/** A folder of the benchmark's in the user's cache. */
export function cachedFolder(name: string, fill: (folder: string) => Promise<unknown>) {
  return inUserCache(join('bench', name), (folder) => {
    progress(`Making ${name} in the user's cache (once)`);
    return fill(folder);
  });
}
