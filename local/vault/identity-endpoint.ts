import { randomUUID } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { sendJson } from './http-server.js';

export const TENANT_ID = '00000000-0000-0000-0000-000000000001';

export interface IssuedToken {
  token: string;
  /** The scope without `/.default`. */
  resource: string;
  clientId?: string;
  /** Milliseconds since the epoch. */
  expiresAt: number;
}

const encode = (part: object) => Buffer.from(JSON.stringify(part)).toString('base64url');

/** An unsigned token with the claims that Azurite checks. */
function tokenFor(resource: string, issuedAt: number, expiresOn: number): string {
  const claims = {
    aud: resource,
    iss: `https://sts.windows.net/${TENANT_ID}/`,
    iat: issuedAt,
    nbf: issuedAt,
    exp: expiresOn,
    jti: randomUUID(),
  };
  return `${encode({ alg: 'none', typ: 'JWT' })}.${encode(claims)}.unsigned`;
}

/** What App Service offers an app at IDENTITY_ENDPOINT. */
export class IdentityEndpoint {
  readonly header = randomUUID();
  readonly issued: IssuedToken[] = [];
  lifetimeSeconds = 3600;

  accepts(token: string, resource?: string): boolean {
    const found = this.issued.find((issued) => issued.token === token);
    if (!found || found.expiresAt <= Date.now()) return false;
    return resource === undefined || found.resource === resource;
  }

  answer(request: IncomingMessage, response: ServerResponse): void {
    const query = new URL(request.url ?? '/', 'http://127.0.0.1').searchParams;
    const resource = query.get('resource');
    if (request.headers['x-identity-header'] !== this.header) {
      sendJson(response, 401, { statusCode: 401, message: 'The identity header is wrong.' });
      return;
    }
    if (!resource) {
      sendJson(response, 400, { statusCode: 400, message: 'No resource is named.' });
      return;
    }
    const now = Math.floor(Date.now() / 1000);
    const expiresOn = now + this.lifetimeSeconds;
    const token = tokenFor(resource, now, expiresOn);
    const clientId = query.get('client_id') ?? undefined;
    this.issued.push({ token, resource, clientId, expiresAt: expiresOn * 1000 });
    sendJson(response, 200, {
      access_token: token,
      expires_on: String(expiresOn),
      resource,
      token_type: 'Bearer',
    });
  }
}
