import { inspect } from 'node:util';
import { afterAll, vi } from 'vitest';
import { startVaultStandIn } from '../../local/vault/stand-in.js';

/** Gives this test file's process a managed identity, which the SDK finds in its environment. */
export async function useVaultStandIn() {
  const vault = await startVaultStandIn();
  for (const [name, value] of Object.entries(vault.settings)) vi.stubEnv(name, value);
  afterAll(async () => {
    vi.unstubAllEnvs();
    await vault.stop();
  });
  return vault;
}

export async function failureFrom(call: Promise<unknown>) {
  const succeeded = Symbol();
  const outcome: any = await call.then(
    () => succeeded,
    (error) => error,
  );
  if (outcome === succeeded) throw new Error('The call should have failed.');
  return outcome;
}

/** All that a log could show of an error. */
export const everythingIn = (error) => inspect(error, { depth: null, showHidden: true });
