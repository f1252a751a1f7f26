import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { Checkpoint } from '../../cli/running/checkpoint.js';
import type { Call, Target } from '../../cli/targets/target.js';
import { temporaryFolder } from '../support/lifetime.js';

const target = { name: 'here' } as Target;
const call = { operation: { name: 'copy' }, path: 'copy', options: {} } as Call;

beforeEach(() => void vi.stubEnv('XDG_DATA_HOME', temporaryFolder()));

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

async function folderWithNotes(text: string): Promise<string> {
  const { folder } = await Checkpoint.create(target, call);
  writeFileSync(join(folder, 'command.json'), text);
  return folder;
}

it.each([
  ['keeps', 'EPERM'],
  ['removes', 'ESRCH'],
])('%s the checkpoint of a process that answers %s', async (outcome, code) => {
  const folder = await folderWithNotes(JSON.stringify({ version: 1, pid: process.pid + 1 }));
  vi.spyOn(process, 'kill').mockImplementation(() => {
    throw Object.assign(new Error(code), { code });
  });

  await Checkpoint.create(target, call);

  expect(existsSync(folder)).toBe(outcome === 'keeps');
});

describe.each(['', '{"version":1,"pi', 'null', '{}'])('a checkpoint with the notes %j', (text) => {
  it('is not resumed', async () => {
    await folderWithNotes(text);

    await expect(Checkpoint.find(target, call)).rejects.toThrow(/damaged. Leave out --resume/);
  });

  it('does not keep later commands from having one', async () => {
    await folderWithNotes(text);

    expect((await Checkpoint.create(target, call)).isFindable).toBe(true);
  });
});
