import { isIP, type Socket } from 'node:net';
import tls from 'node:tls';
import { RingsideError } from '../../core/errors.js';
import { Failure, isFailure } from '../wire/failure.js';
import { Link } from '../wire/link.js';
import { Channel, type Pending } from './channel.js';
import type { Credentials, Login } from './credentials.js';

const CONNECT_TIMEOUT_MS = 8000;

/** Opens connections to the nodes of one cluster, and logs in. */
export class Dialer {
  private trust?: tls.SecureContext;

  constructor(
    readonly credentials: Credentials,
    private readonly trustedCertificates: string[] = [],
  ) {}

  async dial(host: string): Promise<Channel> {
    const login = await this.credentials.login();
    try {
      return await this.dialWith(host, login);
    } catch (error) {
      if (!isFailure(error, 'login_refused')) throw error;
      const replacement = await this.credentials.replacementFor(login);
      if (!replacement) throw error;
      return this.dialWith(host, replacement);
    }
  }

  private async dialWith(host: string, login: Login): Promise<Channel> {
    const { port, ssl } = this.credentials.config;
    const link = new Link<Pending>({ host, port, tls: ssl ? this.tlsOptions(host) : undefined });
    const giveUp = () => link.socket.destroy(new Error('no answer in time'));
    const timer = setTimeout(giveUp, CONNECT_TIMEOUT_MS);
    try {
      await link.open(login);
      return new Channel(link, login);
    } catch (error) {
      link.socket.destroy();
      throw this.explain(error as Error, host, link.socket);
    } finally {
      clearTimeout(timer);
    }
  }

  /** A peer is known only by its address, so its certificate may name the configured host instead. */
  private tlsOptions(host: string): tls.ConnectionOptions {
    const { hosts } = this.credentials.config;
    const names = hosts.includes(host) ? [host] : [host, ...hosts];
    if (this.trustedCertificates.length > 0) {
      const ca = [...tls.rootCertificates, ...this.trustedCertificates];
      this.trust ??= tls.createSecureContext({ ca, minVersion: 'TLSv1.2' });
    }
    return {
      rejectUnauthorized: true,
      minVersion: 'TLSv1.2',
      secureContext: this.trust,
      servername: names.find((name) => !isIP(name)),
      checkServerIdentity(_name, certificate) {
        const faults = names.map((name) => tls.checkServerIdentity(name, certificate));
        return faults.includes(undefined) ? undefined : faults[0];
      },
    };
  }

  private explain(error: Error & { code?: unknown }, host: string, socket: Socket) {
    const { port, ssl } = this.credentials.config;
    if (error.name === 'AuthenticationError') return new Failure('login_refused', 'Login refused.');
    if (typeof error.code === 'number') {
      const failure = Failure.fromServer(error.code, error.message);
      if (failure.kind === 'throttled') return failure;
      if (failure.kind === 'unauthorized') return new Failure('login_refused', 'Login refused.');
    }
    if ((socket as tls.TLSSocket).authorizationError) {
      const message = `The certificate of ${host}:${port} was refused (${error.message}). Check HostName; a private authority is trusted through NODE_EXTRA_CA_CERTS.`;
      return new RingsideError('database_unavailable', message);
    }
    const cause = typeof error.code === 'string' ? error.code : error.message;
    const wasReached = /^ERR_SSL|ECONNRESET/.test(cause) || (!ssl && socket.bytesWritten > 0);
    const hint = ssl ? 'a server without TLS needs Ssl=false' : 'a server with TLS needs Ssl=true';
    return new Failure('unreachable', `${host}:${port}: ${cause}${wasReached ? `; ${hint}` : ''}`);
  }
}
