import type { CellOrUnset } from '../../values/cql-type.js';
import type { Consistency } from '../database.js';
import type { RawRequest } from './driver.js';

const PROTOCOL_VERSION = 4;
const HEADER_BYTES = 9;
/** Covers the consistency, the flags and every optional parameter but the paging state's bytes. */
const PARAMETER_BYTES = 32;
/** Below this a loop is faster than a native copy. */
const SHORT_CELL_BYTES = 24;

const opcodes = { options: 0x05, query: 0x07, prepare: 0x09, execute: 0x0a, batch: 0x0d };
const flags = { values: 0x01, pageRows: 0x04, pagingState: 0x08, serial: 0x10, timestamp: 0x20 };
const batchTypes = { unlogged: 1, counter: 2 };

const consistencyCodes: Record<Consistency | 'SERIAL' | 'LOCAL_SERIAL', number> = {
  ANY: 0,
  ONE: 1,
  TWO: 2,
  THREE: 3,
  QUORUM: 4,
  ALL: 5,
  LOCAL_QUORUM: 6,
  EACH_QUORUM: 7,
  SERIAL: 8,
  LOCAL_SERIAL: 9,
  LOCAL_ONE: 10,
};

export type Values = readonly CellOrUnset[];

export interface Parameters {
  consistency: Consistency;
  serial?: 'SERIAL' | 'LOCAL_SERIAL';
  /** Microseconds. Without it the server sets one. */
  timestamp?: number;
  pageRows?: number;
  pagingState?: Buffer;
  /** A longer answer is dropped as it arrives. */
  maxAnswerBytes?: number;
  batchType?: keyof typeof batchTypes;
}

/** A request in the native protocol, written straight into one buffer. */
class Frame implements RawRequest {
  private readonly bytes: Buffer;
  private end = HEADER_BYTES;

  constructor(
    opcode: number,
    maxBodyBytes: number,
    readonly maxAnswerBytes = Infinity,
  ) {
    this.bytes = Buffer.allocUnsafe(HEADER_BYTES + maxBodyBytes);
    this.bytes[0] = PROTOCOL_VERSION;
    this.bytes[1] = 0;
    this.bytes[4] = opcode;
  }

  write(_encoder: unknown, streamId: number): Buffer {
    this.bytes.writeInt16BE(streamId, 2);
    this.bytes.writeInt32BE(this.end - HEADER_BYTES, 5);
    return this.bytes.subarray(0, this.end);
  }

  byte(value: number): void {
    this.bytes[this.end++] = value;
  }

  short(value: number): void {
    this.byte(value >>> 8);
    this.byte(value);
  }

  int(value: number): void {
    this.short(value >>> 16);
    this.short(value);
  }

  raw(source: Buffer): void {
    const { bytes, end } = this;
    const { length } = source;
    if (length > SHORT_CELL_BYTES) bytes.set(source, end);
    else for (let index = 0; index < length; index++) bytes[end + index] = source[index]!;
    this.end = end + length;
  }

  cell(cell: CellOrUnset): void {
    if (!cell) return this.int(cell === null ? -1 : -2);
    this.int(cell.length);
    this.raw(cell);
  }

  statementId(id: Buffer): void {
    this.short(id.length);
    this.raw(id);
  }

  values(values: Values): void {
    this.short(values.length);
    for (const value of values) this.cell(value);
  }

  parameters(parameters: Parameters, values: Values): void {
    const { pageRows, pagingState, serial, timestamp } = parameters;
    let present = values.length > 0 ? flags.values : 0;
    if (pageRows) present |= flags.pageRows;
    if (pagingState) present |= flags.pagingState;
    if (serial) present |= flags.serial;
    if (timestamp) present |= flags.timestamp;
    this.short(consistencyCodes[parameters.consistency]);
    this.byte(present);
    if (values.length > 0) this.values(values);
    if (pageRows) this.int(pageRows);
    if (pagingState) this.cell(pagingState);
    if (serial) this.short(consistencyCodes[serial]);
    if (timestamp) {
      this.int(Math.floor(timestamp / 2 ** 32));
      this.int(timestamp % 2 ** 32);
    }
  }
}

function sizeOf(values: Values): number {
  let size = 2;
  for (const value of values) size += value ? value.length + 4 : 4;
  return size;
}

function frameFor(opcode: number, statementBytes: number, parameters: Parameters): Frame {
  const size = statementBytes + PARAMETER_BYTES + (parameters.pagingState?.length ?? 0);
  return new Frame(opcode, size, parameters.maxAnswerBytes);
}

export const optionsFrame = (): RawRequest => new Frame(opcodes.options, 0);

export function prepareFrame(cql: string): RawRequest {
  const text = Buffer.from(cql);
  const frame = new Frame(opcodes.prepare, 4 + text.length);
  frame.cell(text);
  return frame;
}

export function queryFrame(cql: string, values: Values, parameters: Parameters): RawRequest {
  const text = Buffer.from(cql);
  const frame = frameFor(opcodes.query, 4 + text.length + sizeOf(values), parameters);
  frame.cell(text);
  frame.parameters(parameters, values);
  return frame;
}

export interface Execution {
  id: Buffer;
  values: Values;
}

/** Runs one prepared statement, or several as a batch. */
export function executeFrame(executions: Execution[], parameters: Parameters): RawRequest {
  let size = 3;
  for (const { id, values } of executions) size += 3 + id.length + sizeOf(values);
  if (executions.length === 1) {
    const frame = frameFor(opcodes.execute, size, parameters);
    frame.statementId(executions[0]!.id);
    frame.parameters(parameters, executions[0]!.values);
    return frame;
  }
  const frame = frameFor(opcodes.batch, size, parameters);
  frame.byte(batchTypes[parameters.batchType ?? 'unlogged']);
  frame.short(executions.length);
  for (const { id, values } of executions) {
    frame.byte(1); // A prepared statement follows, not a text.
    frame.statementId(id);
    frame.values(values);
  }
  frame.parameters(parameters, []);
  return frame;
}
