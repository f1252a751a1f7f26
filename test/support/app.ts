import { join } from 'node:path';
import { startHostProcess } from '../../local/host/host-process.js';
import type { Environment } from '../../shared/core/settings.js';
import { cassandraConnection } from './cassandra.js';
import { afterFile, beforeNextTest, liveServices } from './lifetime.js';
import { type Answer, type RequestOptions, send } from './request.js';
import { newStorageConnection } from './storage.js';

export interface App {
  /** Such as `http://127.0.0.1:41234`, without `/api`. */
  readonly url: string;
  readonly pid: number;
  /** What the process has logged so far. */
  output(): string;
  stop(): Promise<void>;
  /** `path` is what follows `/api/`. */
  request(method: string, path: string, options?: RequestOptions): Promise<Answer>;
  /** Starts a timer function now, and does not wait for its end. */
  fireTimer(name: string): Promise<Answer>;
}

/** A file of this run's build, such as `cli/main.js`. */
export function builtPath(path: string): string {
  const { folder, failure } = liveServices().build;
  if (failure) throw new Error(`The app could not be built: ${failure}`);
  return join(folder, path);
}

/**
 * The built app in a host process of its own, ended after the file. By default it is on the test
 * Cassandra and has no storage; a setting given as undefined is removed.
 */
export async function startApp(
  settings: Environment = {},
  options: { appFolder?: string; port?: number } = {},
): Promise<App> {
  const { url, child } = await startHostProcess({
    ...options,
    buildFolder: builtPath('.'),
    environment: { ...process.env, CASSANDRA_CONNECTION: cassandraConnection(), ...settings },
  });
  afterFile(() => child.stop());
  const adminHeaders = { 'x-functions-key': settings.RINGSIDE_DEV_KEY ?? '' };
  return {
    url,
    pid: child.pid,
    output: () => child.output(),
    stop: () => child.stop(),
    request: (method, path, request) => send(method, `${url}/api/${path}`, request),
    fireTimer: (name) =>
      send('POST', `${url}/admin/functions/${name}`, { json: {}, headers: adminHeaders }),
  };
}

/** Gives one app for the test file, which starts when first asked for. Its requests wait for that. */
export function appOnDemand(start: () => Promise<App>): () => App {
  let app: App | undefined;
  return () => (app ??= whileStarting(start()));
}

function whileStarting(starting: Promise<App>): App {
  let started: App | undefined;
  let failure = new Error('The app is still starting: await a request, or ask for it earlier.');
  beforeNextTest(
    starting.then(
      (app) => (started = app),
      (error: Error) => (failure = error),
    ),
  );
  function running(): App {
    if (!started) throw failure;
    return started;
  }
  return {
    get url() {
      return running().url;
    },
    get pid() {
      return running().pid;
    },
    output: () => running().output(),
    stop: async () => (await starting).stop(),
    request: async (...call) => (await starting).request(...call),
    fireTimer: async (name) => (await starting).fireTimer(name),
  };
}

/** The file's app on the test Cassandra, with a storage account of its own. */
export const sharedApp = appOnDemand(() =>
  startApp({ AzureWebJobsStorage: newStorageConnection() }),
);
