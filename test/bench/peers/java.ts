import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { findJava } from '../../../local/cassandra/java.js';
import { fetchWithMaven } from '../../../local/maven.js';
import { packageRoot } from '../../../shared/core/package-info.js';
import { cachedFolder, runCommand } from '../harness/cache.js';

const sourceFolder = join(packageRoot, 'test/bench/peers');

/** Fetches what the peer's pom names, compiles its class, and gives the command that runs that. */
export async function buildJavaPeer(name: string, mainClass: string) {
  const java = await findJava();
  const pom = join(sourceFolder, name, 'pom.xml');
  const sources = [join(sourceFolder, 'Peer.java'), join(sourceFolder, name, `${mainClass}.java`)];
  const hash = createHash('sha256');
  for (const file of [pom, ...sources]) hash.update(await readFile(file));

  const folder = await cachedFolder(`${name}-${hash.digest('hex').slice(0, 12)}`, async (into) => {
    await fetchWithMaven({ name, pom, into: join(into, 'lib') });
    const paths = ['-cp', join(into, 'lib/*'), '-d', into];
    await runCommand(join(dirname(java), 'javac'), ['-proc:none', ...paths, ...sources]);
  });
  return { command: java, args: ['-cp', `${folder}:${join(folder, 'lib/*')}`, mainClass] };
}
