import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { cachedFolder } from '../cached-folder.js';
import { fetchWithMaven } from '../maven.js';
import { USE_OWN_DATABASE } from './java.js';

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

/** The folder of Cassandra's jars, which is fetched on first use. */
export function fetchJars(onProgress: (step: string) => void, signal?: AbortSignal) {
  return cachedFolder(`cassandra-${CASSANDRA_VERSION}`, async (into) => {
    const name = `Apache Cassandra ${CASSANDRA_VERSION}`;
    onProgress(`Fetching ${name} with Maven (once, about 70 MB)`);
    const pom = join(into, 'pom.xml');
    await writeFile(pom, POM);
    await fetchWithMaven({ name, pom, into, alternative: USE_OWN_DATABASE, signal });
  });
}
