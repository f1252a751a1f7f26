/**
 * The only file that reaches into cassandra-driver, whose version is pinned for that reason.
 * The driver has no public way to send ready-made frames or to get a page undecoded, and its
 * `Client` retries, reconnects and rewrites errors in ways that Ringside must decide itself.
 * So this takes its handshake and login, its reader and its hash.
 */
import type { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import type { Duplex } from 'node:stream';
import { type FrameHeader, PROTOCOL_VERSION, type RawFrame } from './inbox.js';

/** A column's type as the server states it. */
export interface WireType {
  code: number;
  info?: unknown;
}

export interface WireColumn {
  name: string;
  type: WireType;
}

export interface FrameReader {
  offset: number;
  readInt(): number;
  readShort(): number;
  readString(): string;
  readShortBytes(): Buffer;
  readStringList(): string[];
  readMetadata(kind: number): { pageState?: Buffer; columns: WireColumn[] };
}

export interface UserAndPassword {
  username?: string;
  password?: string;
}

interface Connection {
  netClient: Duplex;
  protocol: EventEmitter;
  parser: EventEmitter;
  bindSocketListeners(): void;
  startup(done: (error?: Error) => void): void;
}

const ignore = () => undefined;

/** The driver's own timers are off. */
const connectionOptions = {
  protocolOptions: {},
  socketOptions: { readTimeout: 0, coalescingThreshold: 65_536 },
  pooling: { heartBeatInterval: 0 },
  encoding: {},
  metrics: { onConnectionError: ignore, onAuthenticationError: ignore },
  logEmitter: ignore,
  applicationName: 'Ringside',
};

/** SASL PLAIN, in the shape of the driver's `AuthProvider`. */
function plainLogin({ username, password }: UserAndPassword) {
  if (username === undefined) return undefined;
  type Reply = (error: Error | null, token?: Buffer) => void;
  const authenticator = {
    initialResponse: (reply: Reply) => reply(null, Buffer.from(`\0${username}\0${password}`)),
    evaluateChallenge: (_challenge: Buffer, reply: Reply) => reply(null),
    onAuthenticationSuccess: ignore,
  };
  return { newAuthenticator: () => authenticator };
}

function load() {
  const require = createRequire(import.meta.url);
  const Connection = require('cassandra-driver/lib/connection.js') as new (
    endpoint: string,
    protocolVersion: number,
    options: object,
  ) => Connection;
  const { FrameReader } = require('cassandra-driver/lib/readers.js') as {
    FrameReader: new (header: FrameHeader, body: Buffer) => FrameReader;
  };
  const { Murmur3Tokenizer } = require('cassandra-driver/lib/tokenizer.js') as {
    Murmur3Tokenizer: new () => {
      hash(key: Buffer): { getValue(): { toNumber(): number } };
    };
  };

  function logIn(stream: Duplex, endpoint: string, login: UserAndPassword): Promise<void> {
    const options = { ...connectionOptions, authProvider: plainLogin(login) };
    const connection = new Connection(endpoint, PROTOCOL_VERSION, options);
    return new Promise((resolve, reject) => {
      connection.netClient = stream;
      connection.bindSocketListeners();
      // Unheard, the error that a server of another protocol causes would end the process.
      for (const stage of [connection.protocol, connection.parser]) stage.on('error', reject);
      connection.startup((error) => (error ? reject(error) : resolve()));
    });
  }

  const tokenizer = new Murmur3Tokenizer();
  return {
    logIn,
    reader: (frame: RawFrame) => new FrameReader(frame.header, frame.body),
    /** Rounded to a double, which is near enough to choose a node or to tell progress. */
    murmur3Token: (key: Buffer) => tokenizer.hash(key).getValue().toNumber(),
  };
}

let loaded: ReturnType<typeof load> | undefined;

/** Loads on first use. */
export const driver = () => (loaded ??= load());
