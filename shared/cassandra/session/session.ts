import type { Answer, Meter } from '../wire/answer.js';
import { isFailure, rethrowAsUnsent } from '../wire/failure.js';
import { executeFrame, type Parameters, queryFrame, type Values } from '../wire/frames.js';
import type { Channel } from './channel.js';
import type { Cluster } from './cluster.js';
import type { Credentials } from './credentials.js';
import type { NodePool } from './node-pool.js';
import { PreparedStatements, type Statement } from './statements.js';

export interface BoundStatement {
  statement: Statement;
  values: Values;
}

export interface Request extends Parameters {
  /** Statements to prepare, several being a batch; or a text to run as it is. */
  body: BoundStatement[] | { cql: string; values: Values };
  replica?: NodePool;
  /** For what cannot be repeated: a connection that has rested is tested first. */
  needsLiveChannel?: boolean;
}

/** The run on whose behalf a request goes. */
export interface Sender {
  meter: Meter;
  /** May throw. Dialling and preparing take time, in which the run can lose its right to send. */
  beforeSend(): void;
}

/** The warm link to one cluster, shared by every run. It makes single attempts. */
export class Session {
  /** Until when Cosmos DB is taken to refuse reads at LOCAL_QUORUM. */
  refusesQuorumUntil = 0;

  private readonly statements = new PreparedStatements();

  constructor(
    readonly cluster: Cluster,
    readonly credentials: Credentials,
  ) {}

  async send(request: Request, sender: Sender): Promise<Answer> {
    const channel = this.cluster.readyChannel(request.replica) ?? (await this.cluster.dialAny());
    if (request.needsLiveChannel && channel.hasRested) await channel.ping().catch(rethrowAsUnsent);
    try {
      return await this.sendOn(channel, request, sender, false);
    } catch (error) {
      if (isFailure(error, 'unprepared')) return this.sendOn(channel, request, sender, true);
      if (!isFailure(error, 'unauthorized', 'login_refused')) throw error;
      // A key may be revoked, or a token run out, under an open connection.
      const replacement = await this.credentials.replacementFor(channel.login).catch(() => null);
      if (replacement || error.kind === 'login_refused') channel.retire();
      if (!replacement) throw error;
      return this.send(request, sender);
    }
  }

  private async sendOn(
    channel: Channel,
    request: Request,
    sender: Sender,
    prepareAnew: boolean,
  ): Promise<Answer> {
    const { body } = request;
    const { meter } = sender;
    if (!Array.isArray(body))
      return channel.send(queryFrame(body.cql, body.values, request), meter);
    if (prepareAnew) {
      const distinct = [...new Set(body.map(({ statement }) => statement))];
      await Promise.all(distinct.map((each) => this.statements.prepare(each, channel, meter)));
    }
    const executions = [];
    for (const { statement, values } of body) {
      const id =
        this.statements.idOf(statement) ??
        (await this.statements.prepare(statement, channel, meter));
      executions.push({ id, values });
    }
    sender.beforeSend();
    return channel.send(executeFrame(executions, request), meter);
  }
}
