/**
 * The only file that reaches into cassandra-driver, whose version is pinned for that reason.
 * The driver has no public way to send ready-made frames or to get a page undecoded, and its
 * `Client` retries, reconnects and rewrites errors in ways that Ringside must decide itself.
 * So this takes its single connection (socket, TLS, login, multiplexing), its reader and its hash.
 */
import { createRequire } from 'node:module';
import type { Socket } from 'node:net';

/** A column's type as the server states it. */
export interface WireType {
  code: number;
  info?: unknown;
}

export interface FrameHeader {
  streamId: number;
  opcode: number;
  bodyLength: number;
}

/** An answer's frame. Its body is cut short where the request's `maxAnswerBytes` was passed. */
export interface RawFrame {
  header: FrameHeader;
  body: Buffer;
}

export interface RawRequest {
  maxAnswerBytes: number;
  write(encoder: unknown, streamId: number): Buffer;
}

export interface FrameReader {
  offset: number;
  readInt(): number;
  readString(): string;
  readShortBytes(): Buffer;
  readFlagsInfo(): { warnings?: string[]; customPayload?: Record<string, Buffer | null> };
  readMetadata(kind: number): { pageState?: Buffer; columns: { type: WireType }[] };
}

export interface DriverConnection {
  netClient: Socket;
  open(done: (error?: Error) => void): void;
  close(): void;
  sendStream(
    request: RawRequest,
    options: null,
    done: (error: Error | null, frame: RawFrame) => void,
  ): void;
}

interface Chunk {
  header: FrameHeader;
  chunk: Buffer;
  offset: number;
  frameEnded: boolean;
}

/** What the parser remembers of a frame between its chunks. */
interface FrameState {
  body?: Buffer;
  filled?: number;
}

interface Internals extends DriverConnection {
  _operations: Map<number, { request: Partial<RawRequest> }>;
  protocol: NodeJS.EventEmitter;
  parser: NodeJS.EventEmitter & {
    parseBody(state: FrameState, item: Chunk): void;
    push(frame: RawFrame): void;
  };
  bindSocketListeners(): void;
}

/** Enough of a dropped answer to read what it cost. */
const KEPT_BYTES = 128 << 10;

/** Gives the body once it is whole. */
function collectBody(state: FrameState, item: Chunk, maxBytes: number): Buffer | undefined {
  const { bodyLength } = item.header;
  if (item.frameEnded && !state.body) {
    return item.chunk.subarray(item.offset, item.offset + bodyLength);
  }
  const size = bodyLength > maxBytes ? Math.min(bodyLength, KEPT_BYTES) : bodyLength;
  state.body ??= Buffer.allocUnsafe(size);
  state.filled ??= 0;
  state.filled += item.chunk.copy(state.body, state.filled, item.offset);
  return item.frameEnded ? state.body : undefined;
}

function load() {
  const require = createRequire(import.meta.url);
  const Connection = require('cassandra-driver/lib/connection.js') as new (
    endpoint: string,
    protocolVersion: number,
    options: object,
  ) => Internals;
  const { FrameReader } = require('cassandra-driver/lib/readers.js') as {
    FrameReader: new (header: FrameHeader, body: Buffer) => FrameReader;
  };
  const { Murmur3Tokenizer } = require('cassandra-driver/lib/tokenizer.js') as {
    Murmur3Tokenizer: new () => {
      hash(key: Buffer): { getValue(): { toNumber(): number } };
    };
  };

  /** Changes its own parser alone, so other users of the driver in the process see nothing. */
  class RawConnection extends Connection {
    override bindSocketListeners(): void {
      super.bindSocketListeners();
      const { parser } = this;
      const decode = parser.parseBody.bind(parser);
      parser.parseBody = (state, item) => {
        const maxBytes = this._operations.get(item.header.streamId)?.request.maxAnswerBytes;
        if (maxBytes === undefined) return decode(state, item);
        const body = collectBody(state, item, maxBytes);
        if (body) parser.push({ header: item.header, body });
      };
      // Unheard, the error that a server of another protocol causes would end the process.
      for (const stream of [this.protocol, parser]) {
        stream.on('error', () => this.netClient.destroy());
      }
    }
  }

  const tokenizer = new Murmur3Tokenizer();
  return {
    connection: (endpoint: string, options: object): DriverConnection =>
      new RawConnection(endpoint, 4, options),
    reader: (frame: RawFrame) => new FrameReader(frame.header, frame.body),
    /** Rounded to a double, which is near enough to choose a node or to tell progress. */
    murmur3Token: (key: Buffer) => tokenizer.hash(key).getValue().toNumber(),
  };
}

let loaded: ReturnType<typeof load> | undefined;

/** Loads on first use. */
export const driver = () => (loaded ??= load());
