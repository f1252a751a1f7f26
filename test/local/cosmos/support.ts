import { Client, type ClientOptions, policies, type types } from 'cassandra-driver';
import { onTestFinished } from 'vitest';
import {
  type CosmosStandIn,
  type StandInOptions,
  startCosmosStandIn,
} from '../../../local/cosmos/stand-in.js';
import { cassandraAddress } from '../../support/cassandra.js';

/** The plain driver, with no retries. It is closed after the test. */
export function clientOf(standIn: CosmosStandIn, options: Partial<ClientOptions> = {}) {
  const client = new Client({
    contactPoints: [`127.0.0.1:${standIn.port}`],
    localDataCenter: 'West US 2',
    credentials: { username: standIn.username, password: standIn.password },
    sslOptions: { ca: standIn.certificate, servername: 'localhost', rejectUnauthorized: true },
    socketOptions: { connectTimeout: 60_000, readTimeout: 90_000 },
    policies: {
      retry: new policies.retry.FallthroughRetryPolicy(),
      reconnection: new policies.reconnection.ConstantReconnectionPolicy(50),
    },
    queryOptions: { prepare: true },
    isMetadataSyncEnabled: false,
    ...options,
  });
  onTestFinished(() => client.shutdown());
  return client;
}

/** A stand-in for this test alone, and a client of it. */
export async function start(options: Partial<StandInOptions> = {}) {
  const standIn = await startCosmosStandIn({
    upstream: cassandraAddress(),
    defaultThroughput: 'unlimited',
    pages: 'full',
    ...options,
  });
  onTestFinished(() => standIn.stop());
  return { standIn, client: clientOf(standIn) };
}

export const chargeOf = (result: types.ResultSet): number =>
  result.info.customPayload.RequestCharge.readDoubleBE();

export async function pagesOf(
  client: Client,
  cql: string,
  params: unknown[] = [],
  fetchSize = 1000,
) {
  const pages: types.ResultSet[] = [];
  do {
    pages.push(
      await client.execute(cql, params, { fetchSize, pageState: pages.at(-1)?.pageState }),
    );
  } while (pages.at(-1)!.pageState);
  return pages;
}
