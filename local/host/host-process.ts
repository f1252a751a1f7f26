import { join } from 'node:path';
import { codeRoot } from '../../shared/core/package-info.js';
import type { Environment } from '../../shared/core/settings.js';
import { Child } from '../child.js';

export const READY_PREFIX = 'Functions host listening on ';

interface HostProcessOptions {
  /** The whole environment of the process. */
  environment: Environment;
  /** A build of this project; by default the one that is running. */
  buildFolder?: string;
  /** An unpacked deployment to serve, in place of that build's own functions. */
  appFolder?: string;
  port?: number;
  /** The path of another Node than the one that is running. */
  node?: string;
  nodeFlags?: string[];
  cwd?: string;
}

/** One instance of the app in a process of its own, for tests and benchmarks. */
export async function startHostProcess(options: HostProcessOptions) {
  const { buildFolder = codeRoot, appFolder, port = 0, nodeFlags = [] } = options;
  const { node: command = process.execPath, environment, cwd } = options;
  const args = [...nodeFlags, join(buildFolder, 'local/host/main.js'), '--port', String(port)];
  if (appFolder) args.push('--app', appFolder);
  const child = await Child.start({ name: 'The app', command, args, environment, cwd });
  const findUrl = () => new RegExp(`^${READY_PREFIX}(\\S+)\n`, 'm').exec(child.output())?.[1];
  await child.waitUntil(() => findUrl() !== undefined);
  return { url: findUrl()!, child };
}
