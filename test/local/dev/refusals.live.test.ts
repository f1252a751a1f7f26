import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { cassandraConnection } from '../../support/cassandra.js';
import { temporaryFolder } from '../../support/lifetime.js';
import { launchDev } from './launch.js';

async function expectRefusal(message: RegExp, flags: string[], settings = {}) {
  const dev = await launchDev(temporaryFolder(), flags, settings);
  expect(await dev.exitCode).toBeGreaterThan(0);
  expect(dev.output().match(/^error: .*/gm)).toEqual([expect.stringMatching(message)]);
  expect(dev.output()).not.toContain('    at ');
}

function fakeJavaHome(version: string): string {
  const home = temporaryFolder();
  mkdirSync(join(home, 'bin'));
  const script = `#!/bin/sh\necho 'openjdk version "${version}"' >&2\n`;
  writeFileSync(join(home, 'bin/java'), script, { mode: 0o755 });
  return home;
}

it('names a busy port', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await expectRefusal(new RegExp(`^error: Port ${port} is in use: .* --port`), [
    '--port',
    `${port}`,
  ]);
});

it('refuses a port that is no number', async () => {
  await expectRefusal(/Give a port up to 65535/, ['--port', 'web']);
});

it('says that Java is missing', async () => {
  const settings = { PATH: temporaryFolder(), JAVA_HOME: undefined };
  await expectRefusal(/none on the PATH: install Java 17/, [], settings);
});

it.each([
  ['21.0.4', /is Java 21: install Java 17/],
  ['1.8.0_412', /is Java 8: install Java 17/],
])('says that Java %s will not do', async (version, message) => {
  await expectRefusal(message, [], { JAVA_HOME: fakeJavaHome(version) });
});

it('says that Maven is missing, where Cassandra is yet to be fetched', async () => {
  await expectRefusal(/no "mvn" on the PATH: install Maven/, [], {
    PATH: temporaryFolder(),
    JAVA_HOME: fakeJavaHome('17.0.1'),
    XDG_CACHE_HOME: temporaryFolder(),
  });
});

it('refuses a data folder that is a file', async () => {
  const file = join(temporaryFolder(), 'file');
  writeFileSync(file, '');
  await expectRefusal(/cannot hold the data .* another --data-dir/, ['--data-dir', file]);
});

it('does not join storage elsewhere unasked', async () => {
  // With no Java it would stop before any connection, even if this guard failed.
  await expectRefusal(/pass --join/, [], {
    AzureWebJobsStorage: 'BlobEndpoint=http://blob.invalid;QueueEndpoint=http://queue.invalid',
    JAVA_HOME: temporaryFolder(),
  });
});

it('does not put the stand-in before a configured database', async () => {
  await expectRefusal(/leave out --cosmos/, ['--cosmos'], {
    CASSANDRA_CONNECTION: cassandraConnection(),
  });
});
