import { createPlatform } from './azure/platform.js';
import { createConnections } from './cassandra/connections.js';
import { logToConsole } from './core/console-log.js';
import type { Log } from './core/ports.js';
import { type Environment, readSettings } from './core/settings.js';
import type { Services } from './operations/framework/context.js';
import { HeavyWorkGate } from './operations/framework/heavy-work-gate.js';
import { Snapshots } from './operations/snapshots/snapshots.js';

/** Wires the layers together. Nothing connects until it is first used. */
export function createServices(environment: Environment, log: Log): Services {
  const settings = readSettings(environment);
  const { secrets, tokens, storage } = createPlatform(settings);
  const connections = createConnections({ settings, secrets, tokens, log });
  return {
    settings,
    connections,
    storage,
    snapshots: new Snapshots(storage),
    gate: new HeavyWorkGate(),
    log,
  };
}

let shared: Services | undefined;

/** The process's services. They are made on first use, so that a wrong setting is an answer, not a crash. */
export function services(): Services {
  shared ??= createServices(process.env, logToConsole);
  return shared;
}

export async function closeServices(): Promise<void> {
  await shared?.connections.close();
}
