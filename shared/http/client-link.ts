import { subscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';

/**
 * With HTTP streams the Functions library neither tells a handler that its client has left nor waits
 * for a slow one. Node's diagnostics channel shows us the response that it writes to.
 */
export interface ClientLink {
  /** Aborted when the client leaves before the answer is sent. */
  signal?: AbortSignal;
  /** Resolves once the client has taken what was written, or has left. */
  drained(): Promise<void>;
  /** Breaks the connection, so that a body that failed midway cannot look whole. */
  cutOff(): void;
}

const links = new Map<string, ClientLink>();
const unwatched: ClientLink = { drained: () => Promise.resolve(), cutOff() {} };

subscribe('http.server.request.start', (message) => {
  const { request, response } = message as { request: IncomingMessage; response: ServerResponse };
  const invocationId = request.headers['x-ms-invocation-id'];
  if (typeof invocationId !== 'string') return;
  const departure = new AbortController();
  const { signal } = departure;
  links.set(invocationId, {
    signal,
    cutOff: () => response.destroy(),
    async drained() {
      if (response.writableNeedDrain) await once(response, 'drain', { signal }).catch(() => {});
    },
  });
  response.once('close', () => {
    if (!response.writableFinished) departure.abort();
    // A client that left at once may do so before the handler asks.
    if (signal.aborted) setTimeout(() => links.delete(invocationId), 60_000).unref();
    else links.delete(invocationId);
  });
});

export const clientLinkOf = (invocationId: string): ClientLink =>
  links.get(invocationId) ?? unwatched;
