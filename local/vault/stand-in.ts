import { createServer as createHttpServer } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { createIdentity } from '../certificate.js';
import { listenOnLoopback } from '../ports.js';
import { closeServer } from './http-server.js';
import { IdentityEndpoint, type IssuedToken } from './identity-endpoint.js';
import { type Outage, SecretsEndpoint } from './secrets-endpoint.js';

interface VaultStandInOptions {
  secrets?: Record<string, string>;
}

interface VaultStandIn {
  settings: { KEY_VAULT_URL: string; IDENTITY_ENDPOINT: string; IDENTITY_HEADER: string };
  /** PEM. Another process trusts it through a file named by NODE_EXTRA_CA_CERTS. */
  certificate: string;
  /** Undefined removes the secret. */
  setSecret(name: string, value: string | undefined): void;
  /** Undefined ends the outage. Tokens are still issued during one. */
  setOutage(outage: Outage | undefined): void;
  /** Authorised reads of this secret, or of all. */
  readCount(name?: string): number;
  /** For tokens issued from now on. The SDK keeps a token until five minutes before its end. */
  setTokenLifetime(seconds: number): void;
  issuedTokens: readonly IssuedToken[];
  /** Whether this stand-in issued the token, for that resource if one is given, and it still holds. */
  isValidToken(token: string, resource?: string): boolean;
  stop(): Promise<void>;
}

/**
 * Key Vault and the managed identity's token endpoint, on loopback, for the real SDK clients.
 * The identity SDK reads `settings` from `process.env` once, so one process can use one stand-in.
 */
export async function startVaultStandIn(options: VaultStandInOptions = {}): Promise<VaultStandIn> {
  const identity = new IdentityEndpoint();
  const vault = new SecretsEndpoint(identity);
  for (const [name, value] of Object.entries(options.secrets ?? {})) vault.set(name, value);

  const { certificate, privateKey } = await createIdentity();
  const tls = { cert: certificate, key: privateKey };
  const vaultServer = createHttpsServer(tls, (request, response) =>
    vault.answer(request, response),
  );
  const identityServer = createHttpServer((request, response) =>
    identity.answer(request, response),
  );

  return {
    settings: {
      KEY_VAULT_URL: `https://127.0.0.1:${await listenOnLoopback(vaultServer)}`,
      IDENTITY_ENDPOINT: `http://127.0.0.1:${await listenOnLoopback(identityServer)}/msi/token`,
      IDENTITY_HEADER: identity.header,
    },
    certificate,
    setSecret: (name, value) => vault.set(name, value),
    setOutage(outage) {
      vault.outage = outage;
    },
    readCount: (name) => vault.reads.filter((read) => !name || read === name.toLowerCase()).length,
    setTokenLifetime(seconds) {
      identity.lifetimeSeconds = seconds;
    },
    issuedTokens: identity.issued,
    isValidToken: (token, resource) => identity.accepts(token, resource),
    async stop() {
      await Promise.all([closeServer(vaultServer), closeServer(identityServer)]);
    },
  };
}
