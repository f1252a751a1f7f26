import type { RejectedRow } from '../../files/contract.js';
import type { CellOrUnset } from '../../values/cql-type.js';

/** The columns of the input's layout, and then the row's place in the input. */
export type CheckedRow = CellOrUnset[];

const NUMBER_BYTES = 6;
const FILE_BYTES = 3;

/** A row's number, and then the index of its file, where the input has several. */
export function placeCell(row: number, file?: number): Buffer {
  const cell = Buffer.allocUnsafe(NUMBER_BYTES + (file === undefined ? 0 : FILE_BYTES));
  setRowNumber(cell, row);
  if (file !== undefined) cell.writeUIntBE(file, NUMBER_BYTES, FILE_BYTES);
  return cell;
}

export const setRowNumber = (place: Buffer, row: number) => place.writeUIntBE(row, 0, NUMBER_BYTES);

export const rowNumberOf = (place: CellOrUnset) => place!.readUIntBE(0, NUMBER_BYTES);

export const fileIndexOf = (place: CellOrUnset) => place!.readUIntBE(NUMBER_BYTES, FILE_BYTES);

export function placeOf(
  place: CellOrUnset,
  files?: readonly string[],
): Pick<RejectedRow, 'file' | 'row'> {
  const row = rowNumberOf(place);
  return files ? { file: files[fileIndexOf(place)], row } : { row };
}

/** Tells a row from all others that are merged with it. For one file, that is its number. */
export const ordinalOf = (place: CellOrUnset) =>
  place!.readUIntBE(place!.length - NUMBER_BYTES, NUMBER_BYTES);

/** Rows of several files need this, since each file counts from 1. */
export const withOrdinal = (place: CellOrUnset, ordinal: number) =>
  Buffer.concat([place!, placeCell(ordinal)]);

/** A copy that outlives the cell's page. */
export const detached = (cell: CellOrUnset) => cell && Buffer.from(cell);
