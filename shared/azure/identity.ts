import type { TokenCredential } from '@azure/identity';
import { RingsideError } from '../core/errors.js';
import type { TokenSource } from '../core/ports.js';
import { describeFailure, once, withinTime } from './transport.js';

const TOKEN_TIMEOUT_MS = 15_000;

async function loadManagedIdentity(clientId: string | undefined): Promise<TokenCredential> {
  // The SDK reads these two itself, and without them would try the cloud's metadata address.
  if (!process.env.IDENTITY_ENDPOINT || !process.env.IDENTITY_HEADER) {
    throw new RingsideError(
      'not_configured',
      "A managed identity needs IDENTITY_ENDPOINT and IDENTITY_HEADER in the process's environment.",
    );
  }
  const { ManagedIdentityCredential } = await import('@azure/identity');
  const retryOptions = { maxRetries: 2, retryDelayInMs: 200, maxRetryDelayInMs: 1000 };
  return new ManagedIdentityCredential({ clientId, retryOptions });
}

async function loadDeveloperLogin(): Promise<TokenCredential> {
  const { AzureCliCredential } = await import('@azure/identity');
  return new AzureCliCredential({ processTimeoutInMs: TOKEN_TIMEOUT_MS });
}

/** The managed identity in Azure, and the Azure CLI's login elsewhere. Nothing else is tried. */
export function createCredential(hasManagedIdentity: boolean, clientId?: string): TokenCredential {
  const load = once(() =>
    hasManagedIdentity ? loadManagedIdentity(clientId) : loadDeveloperLogin(),
  );
  const source = hasManagedIdentity ? 'The managed identity' : 'The Azure CLI';
  const cure = hasManagedIdentity
    ? 'Check that AZURE_CLIENT_ID names an identity of this app.'
    : 'Install it and run "az login".';

  return {
    async getToken(scopes, options) {
      const credential = await load();
      try {
        return await withinTime(TOKEN_TIMEOUT_MS, () => credential.getToken(scopes, options));
      } catch (error) {
        const message = `${source} gave no token (${describeFailure(error)}). ${cure}`;
        throw new RingsideError('not_configured', message);
      }
    },
  };
}

export function createTokenSource(credential: TokenCredential): TokenSource {
  return {
    async getToken(scope) {
      // Both credentials throw where they have no token.
      const { token, expiresOnTimestamp } = (await credential.getToken(scope))!;
      return { token, expiresAt: expiresOnTimestamp };
    },
  };
}
