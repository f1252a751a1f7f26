import type { Socket } from 'node:net';
import { BodyReader, bytes, short, string } from './notation.js';

export const opcodes = {
  error: 0x00,
  startup: 0x01,
  ready: 0x02,
  authenticate: 0x03,
  options: 0x05,
  query: 0x07,
  result: 0x08,
  prepare: 0x09,
  execute: 0x0a,
  register: 0x0b,
  batch: 0x0d,
  authResponse: 0x0f,
  authSuccess: 0x10,
} as const;

export const VERSION = 4;
export const RESPONSE = 0x80;

const HEADER_BYTES = 9;
const TRACING = 0x02;
const PAYLOAD = 0x04;
const WARNINGS = 0x08;

export interface Message {
  opcode: number;
  body: Buffer;
  /** Sent as the custom payload `RequestCharge`. */
  charge?: number;
}

export interface Frame extends Message {
  version: number;
  stream: number;
}

/** Leaves out the trace id, warnings and custom payload that may come before the message. */
function parseFrame(frame: Buffer): Frame {
  const version = frame.readUInt8(0);
  const flags = frame.readUInt8(1);
  const reader = new BodyReader(frame, HEADER_BYTES);
  if (flags & TRACING && version & RESPONSE) reader.take(16);
  if (flags & WARNINGS) reader.list(() => reader.string());
  if (flags & PAYLOAD) reader.list(() => [reader.string(), reader.bytes()]);
  return { version, stream: frame.readInt16BE(2), opcode: frame.readUInt8(4), body: reader.rest() };
}

/** Ends the socket where its bytes are not frames. */
export function readFrames(socket: Socket, onFrame: (frame: Frame) => void): void {
  let chunks: Buffer[] = [];
  let held = 0;
  let needed = HEADER_BYTES;

  function drain(): void {
    let data = chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks);
    for (;;) {
      needed = HEADER_BYTES + (data.length < HEADER_BYTES ? 0 : data.readUInt32BE(5));
      if (data.length < needed) break;
      onFrame(parseFrame(data.subarray(0, needed)));
      data = data.subarray(needed);
    }
    chunks = data.length > 0 ? [data] : [];
    held = data.length;
  }

  socket.on('data', (chunk: Buffer) => {
    chunks.push(chunk);
    held += chunk.length;
    try {
      if (held >= needed) drain();
    } catch (error) {
      socket.destroy(error as Error);
    }
  });
}

const CHARGE_KEY = Buffer.concat([short(1), string('RequestCharge')]);

function chargePayload(charge: number): Buffer {
  const value = Buffer.allocUnsafe(8);
  value.writeDoubleBE(charge);
  return Buffer.concat([CHARGE_KEY, bytes(value)]);
}

/** The frames of one turn of the event loop go out together, which saves most system calls. */
export function frameWriter(socket: Socket, version: number) {
  let waiting: Buffer[] = [];

  function flush(): void {
    if (socket.writable) socket.write(Buffer.concat(waiting));
    waiting = [];
  }

  return (stream: number, { opcode, body, charge }: Message): void => {
    const payload = charge === undefined ? undefined : chargePayload(charge);
    const header = Buffer.allocUnsafe(HEADER_BYTES);
    header.writeUInt8(version, 0);
    header.writeUInt8(payload ? PAYLOAD : 0, 1);
    header.writeInt16BE(stream, 2);
    header.writeUInt8(opcode, 4);
    header.writeUInt32BE(body.length + (payload?.length ?? 0), 5);
    if (waiting.length === 0) setImmediate(flush);
    waiting.push(header);
    if (payload) waiting.push(payload);
    waiting.push(body);
  };
}
