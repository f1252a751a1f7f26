import { expect } from 'vitest';
import { ringside } from '../cli/command.js';

/** Runs the command that the pipeline runs against a deployment. */
export async function expectSmokeToPass(url: string, key: string): Promise<void> {
  const { code, stdout, stderr } = await ringside(['smoke', '--url', url], {
    settings: { RINGSIDE_KEY: key },
  });

  expect(code, stdout + stderr).toBe(0);
  for (const step of ['upsert', 'read', 'aggregate', 'copy', 'delete', 'clean up']) {
    expect(stdout).toMatch(new RegExp(`^ok +${step} `, 'm'));
  }
}
