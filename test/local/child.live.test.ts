import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { Child } from '../../local/child.js';
import { freePort, isListening } from '../../local/ports.js';
import { builtPath } from '../support/app.js';

const node = (script: string) => ({
  name: 'The script',
  command: process.execPath,
  args: ['--input-type=module', '-e', script],
});

it('ends a child whose parent is killed outright', async () => {
  const port = await freePort();
  const server = node(`(await import('node:net')).createServer().listen(${port}, '127.0.0.1')`);
  const parent = await Child.start(
    node(`const { Child } = await import('${pathToFileURL(builtPath('local/child.js')).href}');
          await Child.start(${JSON.stringify(server)});
          console.log('started');`),
  );
  await parent.waitUntil(async () => parent.output().includes('started') && isListening(port));

  await parent.stop('SIGKILL');

  await expect.poll(() => isListening(port)).toBe(false);
});

it('quotes a child that ends before it is ready', async () => {
  const child = await Child.start(node(`console.error('no room'); process.exit(1)`));
  await expect(child.waitUntil(() => false)).rejects.toThrow(/did not start.*\nno room/);
});
