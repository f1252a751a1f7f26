import { RingsideError } from '../../core/errors.js';
import type { RejectedRow } from '../../files/contract.js';

export function tooManyRejections(
  rowsRejected: number,
  maxErrors: number,
  rejected: RejectedRow[],
): RingsideError {
  const amount = rowsRejected === 1 ? '1 row is bad' : `${rowsRejected} rows are bad`;
  const sentences = [`${amount}, and maxErrors allows ${maxErrors}.`];
  const [first] = rejected;
  if (first) {
    const column = first.column === null ? '' : `, column "${first.column}"`;
    sentences.push(`Row ${first.row}${column}: ${first.message}`);
  }
  sentences.push('Mend the input, or raise maxErrors to leave such rows out.');
  return new RingsideError('rows_rejected', sentences.join(' '), { rowsRejected, rejected });
}
