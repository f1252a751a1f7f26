import { type Message, opcodes } from './frames.js';
import { BodyReader, bytes, int, longString, short, shortBytes } from './notation.js';

const consistencies = [
  'ANY',
  'ONE',
  'TWO',
  'THREE',
  'QUORUM',
  'ALL',
  'LOCAL_QUORUM',
  'EACH_QUORUM',
  'SERIAL',
  'LOCAL_SERIAL',
  'LOCAL_ONE',
];

export const consistencyName = (code: number) => consistencies[code] ?? String(code);

const VALUES = 0x01;
const PAGE_SIZE = 0x04;
const PAGING_STATE = 0x08;
const NAMES = 0x40;

/** CQL text, or the id of a prepared statement. */
export type Source = string | Buffer;

export interface Bound {
  source: Source;
  /** These share the frame's memory: a change to one changes what is sent on. */
  values: (Buffer | null)[];
}

/** A QUERY or an EXECUTE. */
export interface Query extends Bound {
  consistency: number;
  flags: number;
  encodedValues: Buffer;
  pageSize?: number;
  pagingState?: Buffer;
  /** The serial consistency and the timestamp. */
  tail: Buffer;
}

interface Batch {
  isLogged: boolean;
  statements: Bound[];
  consistency: number;
}

export function parseQuery({ opcode, body }: Message): Query {
  const reader = new BodyReader(body);
  const source = opcode === opcodes.query ? reader.longString() : reader.shortBytes();
  const consistency = reader.short();
  const flags = reader.byte();
  const valuesStart = reader.offset;
  const readValue = () => {
    if (flags & NAMES) reader.string();
    return reader.bytes();
  };
  const values = flags & VALUES ? reader.list(readValue) : [];
  const encodedValues = body.subarray(valuesStart, reader.offset);
  const pageSize = flags & PAGE_SIZE ? reader.int() : undefined;
  const pagingState = (flags & PAGING_STATE ? reader.bytes() : null) ?? undefined;
  const tail = reader.rest();
  return { source, consistency, flags, values, encodedValues, pageSize, pagingState, tail };
}

export function encodeQuery(query: Query): Message {
  const { source, pageSize, pagingState } = query;
  const isText = typeof source === 'string';
  let flags = query.flags & ~(PAGE_SIZE | PAGING_STATE);
  const paging: Buffer[] = [];
  if (pageSize !== undefined) {
    flags |= PAGE_SIZE;
    paging.push(int(pageSize));
  }
  if (pagingState) {
    flags |= PAGING_STATE;
    paging.push(bytes(pagingState));
  }
  const body = Buffer.concat([
    isText ? longString(source) : shortBytes(source),
    short(query.consistency),
    Buffer.of(flags),
    query.encodedValues,
    ...paging,
    query.tail,
  ]);
  return { opcode: isText ? opcodes.query : opcodes.execute, body };
}

/** An unpaged query with text values, at consistency ONE. */
export function textQuery(cql: string, texts: string[]): Message {
  const values = texts.map((text) => Buffer.from(text));
  const encodedValues = Buffer.concat([short(values.length), ...values.map(bytes)]);
  const tail = Buffer.alloc(0);
  return encodeQuery({ source: cql, consistency: 1, flags: VALUES, values, encodedValues, tail });
}

export function parseBatch(body: Buffer): Batch {
  const reader = new BodyReader(body);
  const isLogged = reader.byte() === 0;
  const statements = reader.list(() => ({
    source: reader.byte() === 0 ? reader.longString() : reader.shortBytes(),
    values: reader.list(() => reader.bytes()),
  }));
  return { isLogged, statements, consistency: reader.short() };
}
