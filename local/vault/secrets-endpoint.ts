import { randomBytes } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { sendJson } from './http-server.js';
import { type IdentityEndpoint, TENANT_ID } from './identity-endpoint.js';

const RESOURCE = 'https://vault.azure.net';
const CHALLENGE = `Bearer authorization="https://login.microsoftonline.com/${TENANT_ID}", resource="${RESOURCE}"`;

const outages = {
  unavailable: { status: 503, code: 'ServiceUnavailable', headers: {} },
  forbidden: { status: 403, code: 'Forbidden', headers: {} },
  throttled: { status: 429, code: 'Throttled', headers: { 'retry-after': '1' } },
};

/** `silent` takes a request and never answers it. */
export type Outage = keyof typeof outages | 'silent';

function refuse(response: ServerResponse, status: number, code: string, headers = {}): void {
  sendJson(response, status, { error: { code, message: code } }, headers);
}

/** The part of Key Vault that reads a secret's current version. Names ignore case, as they do there. */
export class SecretsEndpoint {
  outage?: Outage;
  readonly reads: string[] = [];
  private readonly secrets = new Map<string, { value: string; version: string }>();

  constructor(private readonly identity: IdentityEndpoint) {}

  set(name: string, value: string | undefined): void {
    const key = name.toLowerCase();
    if (value === undefined) this.secrets.delete(key);
    else this.secrets.set(key, { value, version: randomBytes(16).toString('hex') });
  }

  answer(request: IncomingMessage, response: ServerResponse): void {
    if (this.outage === 'silent') return;
    if (this.outage) {
      const { status, code, headers } = outages[this.outage];
      refuse(response, status, code, headers);
      return;
    }
    const token = request.headers.authorization?.replace(/^Bearer /, '') ?? '';
    if (!this.identity.accepts(token, RESOURCE)) {
      refuse(response, 401, 'Unauthorized', { 'www-authenticate': CHALLENGE });
      return;
    }
    const name = /^\/secrets\/([0-9a-z-]+)\/?\?/i.exec(request.url ?? '')?.[1]?.toLowerCase();
    if (request.method !== 'GET' || !name) {
      refuse(response, 400, 'BadParameter');
      return;
    }
    this.reads.push(name);
    const secret = this.secrets.get(name);
    if (!secret) {
      refuse(response, 404, 'SecretNotFound');
      return;
    }
    const id = `https://${request.headers.host}/secrets/${name}/${secret.version}`;
    sendJson(response, 200, { id, value: secret.value, attributes: { enabled: true } });
  }
}
