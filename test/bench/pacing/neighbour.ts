import { Client, errors, policies, types } from 'cassandra-driver';
import type { ForkedStandIn } from '../../../local/cosmos/forked-stand-in.js';
import { ROWS_PER_PARTITION } from './tables.js';

const REQUESTS_PER_SECOND = 40;

/** A second client of the table. It keeps its own rate whatever happens, and repeats nothing. */
export class Neighbour {
  requestCharge = 0;
  readonly requests: { at: number; throttled: boolean }[] = [];
  private readonly client: Client;
  private readonly underWay: Promise<void>[] = [];
  private readonly failures: unknown[] = [];
  private timer?: NodeJS.Timeout;

  constructor(
    standIn: ForkedStandIn,
    private readonly table: string,
  ) {
    this.client = new Client({
      contactPoints: [`127.0.0.1:${standIn.port}`],
      localDataCenter: 'West US 2',
      credentials: { username: standIn.username, password: standIn.password },
      sslOptions: { ca: standIn.certificate, servername: 'localhost', rejectUnauthorized: true },
      socketOptions: { connectTimeout: 60_000, readTimeout: 90_000 },
      policies: { retry: new policies.retry.FallthroughRetryPolicy() },
      isMetadataSyncEnabled: false,
    });
  }

  connect(): Promise<void> {
    return this.client.connect();
  }

  /** A row costs 1 RU. */
  start(ruPerSecond: number): void {
    const rows = Math.min(Math.ceil(ruPerSecond / REQUESTS_PER_SECOND), ROWS_PER_PARTITION);
    const intervalMs = (rows / ruPerSecond) * 1000;
    const startedAt = Date.now();
    this.timer = setInterval(() => {
      const due = (Date.now() - startedAt) / intervalMs;
      while (this.underWay.length < due) this.underWay.push(this.read(rows));
    }, intervalMs);
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    await Promise.all(this.underWay);
    await this.client.shutdown();
    if (this.failures.length > 0) throw this.failures[0];
  }

  private async read(rows: number): Promise<void> {
    const request = { at: Date.now(), throttled: false };
    this.requests.push(request);
    try {
      // Unpaged, since a short or empty page would make it want less than it says.
      const select = `SELECT v FROM ${this.table} WHERE p = 0 LIMIT ${rows}`;
      const { info } = await this.client.execute(select, [], { prepare: true, fetchSize: 0 });
      this.requestCharge += (
        info.customPayload as { RequestCharge: Buffer }
      ).RequestCharge.readDoubleBE();
    } catch (error) {
      request.throttled =
        error instanceof errors.ResponseError &&
        error.code === Number(types.responseErrorCodes.overloaded);
      if (!request.throttled) this.failures.push(error);
    }
  }
}
