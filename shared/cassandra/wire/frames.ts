import type { Consistency } from '../../api/options.js';
import type { ByteBuffer } from '../../core/byte-buffer.js';
import type { CellOrUnset } from '../../values/cql-type.js';
import { addCell, type RowPage } from '../../values/row-page.js';
import { HEADER_BYTES, PROTOCOL_VERSION } from './inbox.js';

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

/**
 * Values that are sent from the page where they lie: its columns `places`, and then `last`.
 * Their statement runs once for each of the rows.
 */
export interface PageValues {
  page: RowPage;
  rows: readonly number[];
  places: readonly number[];
  last: readonly CellOrUnset[];
}

export type Values = readonly CellOrUnset[] | PageValues;

const countOf = (values: Values) =>
  'page' in values ? values.places.length + values.last.length : values.length;

const runsOf = (values: Values) => ('page' in values ? values.rows.length : 1);

export interface Parameters {
  consistency: Consistency;
  serial?: 'SERIAL' | 'LOCAL_SERIAL';
  /** Microseconds. Without it the server sets one. */
  timestamp?: number;
  pageRows?: number;
  pagingState?: Buffer;
  /** A longer answer is dropped as it arrives. */
  maxResponseBytes?: number;
  /** Every write has one, for the case that it has several statements. */
  batchType?: keyof typeof batchTypes;
}

/** A request in the native protocol. It is written straight into its connection's buffer. */
export interface RawRequest {
  opcode: number;
  maxResponseBytes: number;
  writeBody(out: ByteBuffer): void;
}

export function writeFrame(out: ByteBuffer, request: RawRequest, streamId: number): void {
  const start = out.extend(HEADER_BYTES);
  request.writeBody(out);
  const { view } = out;
  view.setUint8(start, PROTOCOL_VERSION);
  view.setUint8(start + 1, 0);
  view.setInt16(start + 2, streamId);
  view.setUint8(start + 4, request.opcode);
  view.setInt32(start + 5, out.length - start - HEADER_BYTES);
}

function addStatementId(out: ByteBuffer, statement: Execution['statement']): void {
  const { id } = statement.prepared!;
  out.addInt16(id.length);
  out.addBytes(id);
}

/** Neighbouring columns are copied together. */
function addPageCells(out: ByteBuffer, { page, places }: PageValues, row: number): void {
  for (let index = 0; index < places.length;) {
    const first = places[index++]!;
    let end = first + 1;
    for (; index < places.length && places[index] === end; index++) end++;
    page.copyCells(out, row, first, end);
  }
}

function addValues(out: ByteBuffer, values: Values, run = 0): void {
  out.addInt16(countOf(values));
  if ('page' in values) addPageCells(out, values, values.rows[run]!);
  for (const value of 'page' in values ? values.last : values) addCell(out, value);
}

function addParameters(out: ByteBuffer, parameters: Parameters, values: Values): void {
  const { pageRows, pagingState, serial, timestamp } = parameters;
  const hasValues = countOf(values) > 0;
  let present = hasValues ? flags.values : 0;
  if (pageRows) present |= flags.pageRows;
  if (pagingState) present |= flags.pagingState;
  if (serial) present |= flags.serial;
  if (timestamp) present |= flags.timestamp;
  out.addInt16(consistencyCodes[parameters.consistency]);
  out.addByte(present);
  if (hasValues) addValues(out, values);
  if (pageRows) out.addInt32(pageRows);
  if (pagingState) addCell(out, pagingState);
  if (serial) out.addInt16(consistencyCodes[serial]);
  if (timestamp) {
    out.addInt32(Math.floor(timestamp / 2 ** 32));
    out.addInt32(timestamp % 2 ** 32);
  }
}

function request(
  opcode: number,
  { maxResponseBytes = Infinity }: Partial<Parameters>,
  writeBody: RawRequest['writeBody'],
): RawRequest {
  return { opcode, maxResponseBytes, writeBody };
}

export const optionsFrame = () => request(opcodes.options, {}, () => undefined);

export const prepareFrame = (cql: string) =>
  request(opcodes.prepare, {}, (out) => addCell(out, Buffer.from(cql)));

export function queryFrame(cql: string, values: Values, parameters: Parameters): RawRequest {
  return request(opcodes.query, parameters, (out) => {
    addCell(out, Buffer.from(cql));
    addParameters(out, parameters, values);
  });
}

export interface Execution {
  /** It has been prepared by now. */
  statement: { prepared?: { id: Buffer } };
  values: Values;
}

/** Runs one prepared statement, or several as a batch. */
export function executeFrame(executions: Execution[], parameters: Parameters): RawRequest {
  let runs = 0;
  for (const { values } of executions) runs += runsOf(values);
  if (runs === 1) {
    const { statement, values } = executions[0]!;
    return request(opcodes.execute, parameters, (out) => {
      addStatementId(out, statement);
      addParameters(out, parameters, values);
    });
  }
  return request(opcodes.batch, parameters, (out) => {
    out.addByte(batchTypes[parameters.batchType ?? 'unlogged']);
    out.addInt16(runs);
    for (const { statement, values } of executions) {
      for (let run = 0; run < runsOf(values); run++) {
        out.addByte(1); // A prepared statement follows, not a text.
        addStatementId(out, statement);
        addValues(out, values, run);
      }
    }
    addParameters(out, parameters, []);
  });
}
