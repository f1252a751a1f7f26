import { Child } from '../../../local/child.js';
import type { Environment } from '../../../shared/core/settings.js';
import { builtPath } from '../../support/app.js';
import { afterFile } from '../../support/lifetime.js';
import { type RequestOptions, send } from '../../support/request.js';

export async function launchDev(dataFolder: string, flags: string[] = [], settings?: Environment) {
  const child = await Child.start({
    name: 'ringside dev',
    command: process.execPath,
    args: [builtPath('cli/main.js'), 'dev', '--port', '0', '--data-dir', dataFolder, ...flags],
    environment: { ...process.env, ...settings },
  });
  afterFile(() => child.stop());
  return child;
}

export async function whenServing(child: Child) {
  const findUrl = () => /Ringside is running at (\S+)\. /.exec(child.output())?.[1];
  await child.waitUntil(() => findUrl() !== undefined);
  return (method: string, path: string, options?: RequestOptions) =>
    send(method, `${findUrl()}/api/${path}`, options);
}

/** As a terminal does it: to the whole process group. */
export function pressCtrlC(child: Child) {
  process.kill(-child.pid, 'SIGINT');
  return child.exitCode;
}
