import { join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { writeState } from '../../../local/dev/data-folder.js';
import { claimDataFolder } from '../../../local/dev/running-dev.js';
import { temporaryFolder } from '../../support/lifetime.js';

afterEach(() => vi.restoreAllMocks());

/** Claims a folder that another process has claimed, whose probe fails with this code. */
async function claimWhereProbeGives(code: string) {
  const folder = temporaryFolder();
  await writeState(join(folder, 'running.json'), { pid: process.pid + 1, childPids: [] });
  vi.spyOn(process, 'kill').mockImplementation(() => {
    throw Object.assign(new Error(code), { code });
  });
  return claimDataFolder(folder);
}

it("leaves a data folder to another user's process", async () => {
  await expect(claimWhereProbeGives('EPERM')).rejects.toMatchObject({ code: 'conflict' });
});

it('takes over the data folder of a process that has ended', async () => {
  await expect(claimWhereProbeGives('ESRCH')).resolves.toHaveProperty('release');
});
