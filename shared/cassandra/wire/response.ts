import { RowPage } from '../../values/row-page.js';
import { driver, type FrameReader, type WireColumn } from './driver.js';
import { CqlFailure } from './failure.js';
import type { RawFrame } from './inbox.js';

const ERROR_OPCODE = 0x00;
const RESULT_OPCODE = 0x08;
const resultKinds = { rows: 2, prepared: 4, schemaChange: 5 };

/** No request asks for a trace, whose id would come before these. */
const flags = { warnings: 0x08, payload: 0x04 };
const CHARGE_KEY = Buffer.from('RequestCharge');

const NO_ROWS = new RowPage(Buffer.alloc(0), 0, 0);
const NO_COLUMNS: WireColumn[] = [];

export interface CqlResponse {
  rows: RowPage;
  /** Those of the rows, or a prepared statement's markers. */
  columns: WireColumn[];
  pagingState?: Buffer;
  /** The server sent a paging state of no bytes, which is taken for none. */
  hadEmptyPagingState?: true;
  statementId?: Buffer;
  changedSchema?: boolean;
  /** The size of an answer that was longer than allowed. It then has no rows. */
  droppedBytes?: number;
  /** How many it had, where its start tells. */
  droppedRows?: number;
  /** Request units; null off Cosmos DB. */
  charge: number | null;
  warnings?: string[];
}

/** Is told what each answer cost, also an error or one that nobody waits for any more. */
export type Meter = (charge: number) => void;

let latest: { bytes: Buffer; metadata: ReturnType<FrameReader['readMetadata']> } | undefined;

/** The answers to many look-ups describe their columns alike, and comparing costs less than parsing. */
function readRowsMetadata(reader: FrameReader, body: Buffer) {
  const start = reader.offset;
  const end = Math.min(start + (latest?.bytes.length ?? 0), body.length);
  if (latest?.bytes.compare(body, start, end) === 0) {
    reader.offset = end;
    return latest.metadata;
  }
  const metadata = reader.readMetadata(resultKinds.rows);
  latest = { bytes: Buffer.from(body.subarray(start, reader.offset)), metadata };
  return metadata;
}

function isChargeKey(body: Buffer, start: number, length: number): boolean {
  if (length !== CHARGE_KEY.length) return false;
  for (let at = 0; at < length; at++) if (body[start + at] !== CHARGE_KEY[at]) return false;
  return true;
}

/** Reads past the custom payload. Each write has one, so its keys are not decoded. */
function readCharge(reader: FrameReader, body: Buffer): number | null {
  let charge: number | null = null;
  for (let entries = reader.readShort(); entries > 0; entries--) {
    const keyLength = reader.readShort();
    const isCharge = isChargeKey(body, reader.offset, keyLength);
    reader.offset += keyLength;
    const length = reader.readInt();
    if (isCharge && length === 8) charge = body.readDoubleBE(reader.offset);
    reader.offset += Math.max(length, 0);
  }
  return charge;
}

/** Undefined where the description of the columns is longer than the start that was kept. */
function rowCountAt(reader: FrameReader): number | undefined {
  try {
    reader.readMetadata(reader.readInt());
    return reader.readInt();
  } catch {
    return undefined;
  }
}

/** Throws a `CqlFailure` with the server's own words where the frame is an error. */
export function readResponse(frame: RawFrame, meter?: Meter): CqlResponse {
  const { header, body } = frame;
  const reader = driver().reader(frame);
  const warnings = header.flags & flags.warnings ? reader.readStringList() : undefined;
  const charge = header.flags & flags.payload ? readCharge(reader, body) : null;
  if (charge !== null) meter?.(charge);
  if (header.opcode === ERROR_OPCODE) {
    throw CqlFailure.fromServer(reader.readInt(), reader.readString());
  }

  const response: CqlResponse = { rows: NO_ROWS, columns: NO_COLUMNS, charge, warnings };
  if (header.opcode !== RESULT_OPCODE) return response;
  if (body.length < header.bodyLength) {
    return { ...response, droppedBytes: header.bodyLength, droppedRows: rowCountAt(reader) };
  }
  const kind = reader.readInt();
  if (kind === resultKinds.schemaChange) return { ...response, changedSchema: true };
  if (kind !== resultKinds.rows && kind !== resultKinds.prepared) return response;

  if (kind === resultKinds.prepared) response.statementId = Buffer.from(reader.readShortBytes());
  const { columns, pageState } =
    kind === resultKinds.rows ? readRowsMetadata(reader, body) : reader.readMetadata(kind);
  response.columns = columns;
  if (kind === resultKinds.rows) {
    const rowCount = reader.readInt();
    response.rows = new RowPage(body.subarray(reader.offset), rowCount, columns.length);
    // The body may be recycled with the page. An empty state would start the query again.
    response.pagingState = pageState?.length ? Buffer.from(pageState) : undefined;
    if (pageState?.length === 0) response.hadEmptyPagingState = true;
  }
  return response;
}
