import { createHash } from 'node:crypto';
import type { HttpRequest } from '@azure/functions';
import type { Settings } from '../core/settings.js';

/** Who called, for the log: the signed-in principal, or else a fingerprint that tells keys apart. */
export function callerOf({ headers, query }: HttpRequest, settings: Settings): string {
  // Without sign-in in front of the app, anyone can send this header.
  const principal = settings.entraSignIn ? headers.get('x-ms-client-principal-id') : null;
  if (principal) return `principal:${principal}`;
  const key = headers.get('x-functions-key') ?? query.get('code');
  return key ? `key:${createHash('sha256').update(key).digest('hex').slice(0, 8)}` : 'anonymous';
}
