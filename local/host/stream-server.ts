import { Server } from 'node:http';
import { LOOPBACK } from '../ports.js';
import type { ProgrammingModel } from './core-api.js';

/**
 * With `enableHttpStream` the library opens a server for the host to forward requests to. It asks
 * for every interface and checks no key, so it is made to listen on loopback only.
 */
export async function openStreamServer(model: ProgrammingModel): Promise<Server | undefined> {
  const opened: Server[] = [];
  Server.prototype.listen = function (this: Server, onListening: () => void) {
    opened.push(this);
    Reflect.deleteProperty(Server.prototype, 'listen');
    return this.listen(0, LOOPBACK, onListening);
  } as Server['listen'];
  try {
    await model.getCapabilities({});
  } finally {
    // The true `listen` is inherited.
    Reflect.deleteProperty(Server.prototype, 'listen');
  }
  const [server] = opened;
  // If it closed idle connections, it could do so just as the proxy reuses one.
  if (server) server.keepAliveTimeout = 0;
  return server;
}
