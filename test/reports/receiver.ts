import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { afterFile } from '../support/lifetime.js';

export const SECRET = 'very-secret-signature';

/** A webhook on loopback. The path says how it answers: `/500,200` fails once and then accepts. */
export async function startReceiver() {
  const received: { path: string; headers: IncomingHttpHeaders; body: any }[] = [];
  const at = (path: string) => received.filter((message) => message.path === path);
  const server = createServer((request, response) => {
    let text = '';
    request.setEncoding('utf8').on('data', (chunk: string) => (text += chunk));
    request.on('end', () => {
      const path = request.url!.slice(1).split('?')[0]!;
      const statuses = path.match(/\d{3}/g) ?? ['200'];
      const status = Number(statuses[at(path).length] ?? statuses.at(-1));
      received.push({ path, headers: request.headers, body: JSON.parse(text || 'null') });
      response.writeHead(status, { location: '/elsewhere', 'retry-after': '0.01' });
      response.end(request.url);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterFile(async () => {
    server.closeAllConnections();
    await once(server.close(), 'close');
  });
  const { port } = server.address() as AddressInfo;
  return { at, address: (path: string) => `http://127.0.0.1:${port}/${path}?sig=${SECRET}` };
}
