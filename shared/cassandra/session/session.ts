import type { CqlResponse, Meter } from '../wire/response.js';
import { isFailure, rethrowAsUnsent } from '../wire/failure.js';
import { executeFrame, type Parameters, queryFrame, type Values } from '../wire/frames.js';
import type { Channel, Recovery } from './channel.js';
import type { Cluster } from './cluster.js';
import type { Credentials } from './credentials.js';
import type { NodePool } from './node-pool.js';
import { PreparedStatements, type Statement } from './statements.js';

export interface BoundStatement {
  statement: Statement;
  values: Values;
}

export interface CqlRequest extends Parameters {
  /** Statements to prepare, several being a batch; or a text to run as it is. */
  body: BoundStatement[] | { cql: string; values: Values };
  replica?: NodePool;
  /** For what cannot be repeated: a connection that has been idle is tested first. */
  needsLiveChannel?: boolean;
  isWrite?: boolean;
  /** Fails unless the table is as planned. It settles the matter where markers may be misstated. */
  confirmTable?: () => Promise<unknown>;
}

/** The run on whose behalf a request goes. */
export interface Sender {
  meter: Meter;
  /** May throw. Dialling and preparing take time, in which the run can lose its right to send. */
  beforeSend(): void;
}

/** The open connections to one cluster, shared by every run. It makes single attempts. */
export class Session {
  // What this server has shown of itself, beyond its profile.
  refusesQuorumUntil = 0;
  refusesZeroTtl = false;
  /** Cassandra has a table of masks only since 5.0. */
  lacksMasks = false;
  /** A server without logins masks nothing. */
  isAnonymous = false;
  /** For each kind of collection, whether it gives TTLs and write times. */
  readonly tellsTimes = new Map<string, boolean>();

  private readonly statements = new PreparedStatements();

  constructor(
    readonly cluster: Cluster,
    readonly credentials: Credentials,
  ) {}

  /** Most requests find an open connection and prepared statements, and wait only for the answer. */
  send(request: CqlRequest, sender: Sender): Promise<CqlResponse> {
    const { cluster } = this;
    const only = request.isWrite ? cluster.writePool : undefined;
    const channel = only ? only.ready() : cluster.readyChannel(request.replica);
    if (channel) return this.sendIfLive(channel, request, sender);
    return cluster.dialAny(only).then((dialled) => this.sendIfLive(dialled, request, sender));
  }

  private sendIfLive(channel: Channel, request: CqlRequest, sender: Sender): Promise<CqlResponse> {
    const recover = (failure: unknown) => this.recover(failure, channel, request, sender);
    if (!request.needsLiveChannel || !channel.hasBeenIdle) {
      return this.sendOn(channel, request, sender, recover);
    }
    return channel
      .ping()
      .then(() => this.sendOn(channel, request, sender, recover), rethrowAsUnsent);
  }

  private sendOn(
    channel: Channel,
    request: CqlRequest,
    sender: Sender,
    recover: Recovery,
  ): Promise<CqlResponse> {
    const { body } = request;
    if (!Array.isArray(body)) {
      return channel.send(queryFrame(body.cql, body.values, request), sender.meter, recover);
    }
    for (const { statement } of body) {
      if (this.statements.isReady(statement)) continue;
      return this.prepareAndSend(channel, request, sender, false).catch(recover);
    }
    sender.beforeSend();
    return channel.send(executeFrame(body, request), sender.meter, recover);
  }

  private async prepareAndSend(
    channel: Channel,
    request: CqlRequest,
    sender: Sender,
    preparesAnew: boolean,
  ): Promise<CqlResponse> {
    const body = request.body as BoundStatement[];
    const { mayMisstateMarkers } = this.cluster.topology.profile;
    const confirm = mayMisstateMarkers ? request.confirmTable : undefined;
    for (const statement of new Set(body.map((bound) => bound.statement))) {
      if (!preparesAnew && this.statements.isReady(statement)) continue;
      await this.statements.prepare(statement, channel, sender.meter, confirm);
    }
    sender.beforeSend();
    return channel.send(executeFrame(body, request), sender.meter);
  }

  private async recover(
    failure: unknown,
    channel: Channel,
    request: CqlRequest,
    sender: Sender,
  ): Promise<CqlResponse> {
    if (isFailure(failure, 'unprepared') && Array.isArray(request.body)) {
      return this.prepareAndSend(channel, request, sender, true);
    }
    // After a failover the account's name leads to the new region.
    if (isFailure(failure, 'wrong_region')) channel.retire();
    if (!isFailure(failure, 'unauthorized', 'login_refused')) throw failure;
    // Without a login there is no key to read anew.
    if (failure.kind === 'unauthorized' && channel.login.username === undefined) throw failure;
    // A key may be revoked, or a token run out, under an open connection.
    const replacement = await this.credentials.replacementFor(channel.login).catch(() => null);
    if (replacement || failure.kind === 'login_refused') channel.retire();
    if (!replacement) throw failure;
    return this.send(request, sender);
  }
}
