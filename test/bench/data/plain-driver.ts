import { Client, types } from 'cassandra-driver';
import type { Address } from '../../../local/ports.js';

export function plainDriver({ host, port }: Address): Client {
  return new Client({
    contactPoints: [`${host}:${port}`],
    localDataCenter: 'datacenter1',
    socketOptions: { connectTimeout: 60_000, readTimeout: 120_000 },
    queryOptions: { consistency: types.consistencies.localQuorum },
    isMetadataSyncEnabled: false,
  });
}

export async function forEachRow(
  client: Client,
  query: { cql: string; pageRows: number },
  take: (row: types.Row) => void,
): Promise<void> {
  let pageState: string | undefined;
  do {
    const options = { prepare: true, fetchSize: query.pageRows, pageState };
    const page = await client.execute(query.cql, [], options);
    page.rows.forEach(take);
    pageState = page.pageState;
  } while (pageState);
}
