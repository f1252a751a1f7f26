import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { RingsideError } from '../../shared/core/errors.js';
import { Child } from '../child.js';
import { userCacheFolder } from '../folders.js';

export const CASSANDRA_VERSION = '5.0.9';

const POM = `<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>ringside</groupId>
  <artifactId>local-cassandra</artifactId>
  <version>1</version>
  <dependencies>
    <dependency>
      <groupId>org.apache.cassandra</groupId>
      <artifactId>cassandra-all</artifactId>
      <version>${CASSANDRA_VERSION}</version>
    </dependency>
  </dependencies>
</project>
`;

async function runMaven(cwd: string, signal?: AbortSignal): Promise<void> {
  const args = ['--batch-mode', '--quiet', 'dependency:copy-dependencies', '-DoutputDirectory=lib'];
  // On Windows `mvn` is a batch file, which only the shell can run.
  const call =
    process.platform === 'win32'
      ? { command: 'cmd.exe', args: ['/c', 'mvn', ...args] }
      : { command: 'mvn', args };
  const maven = await Child.start({ name: 'Maven', cwd, ...call }).catch(() => {
    throw new RingsideError(
      'not_configured',
      'Cassandra is fetched once with Maven, but there is no "mvn" on the PATH: install Maven 3, or set CASSANDRA_CONNECTION to use a database that you already have.',
    );
  });
  const cancel = () => void maven.stop();
  signal?.addEventListener('abort', cancel);
  const exitCode = await maven.exitCode;
  signal?.removeEventListener('abort', cancel);
  signal?.throwIfAborted();
  if (exitCode === 0) return;
  throw new RingsideError(
    'not_configured',
    `Maven could not fetch Cassandra ${CASSANDRA_VERSION}: check your network and Maven's settings.xml, then try again.\n${maven.lastLines()}`,
  );
}

/** The folder of Cassandra's jars, which is fetched on first use, and exists whole or not at all. */
export async function fetchJars(onProgress: (step: string) => void, signal?: AbortSignal) {
  const cache = userCacheFolder();
  const jars = join(cache, `cassandra-${CASSANDRA_VERSION}`);
  if (existsSync(jars)) return jars;

  onProgress(`Fetching Apache Cassandra ${CASSANDRA_VERSION} with Maven (once, about 70 MB)`);
  await mkdir(cache, { recursive: true });
  const scratch = await mkdtemp(join(cache, 'fetching-'));
  try {
    await writeFile(join(scratch, 'pom.xml'), POM);
    await runMaven(scratch, signal);
    await rename(join(scratch, 'lib'), jars).catch((error: unknown) => {
      const anotherProcessWon = existsSync(jars);
      if (!anotherProcessWon) throw error;
    });
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
  return jars;
}
