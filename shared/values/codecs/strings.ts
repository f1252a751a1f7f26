import { isUtf8 } from 'node:buffer';
import { unreadable } from '../value-errors.js';
import type { Codec } from './codec.js';

const NON_ASCII = /[\u0080-\uffff]/;

function formatUtf8(bytes: Buffer, start: number, end: number): string {
  const decoded = bytes.toString('utf8', start, end);
  // The decoder puts U+FFFD for bad bytes, but the text may also really hold one.
  if (decoded.includes('\ufffd') && !isUtf8(bytes.subarray(start, end))) {
    throw unreadable(bytes.subarray(start, end), 'text', 'it is not UTF-8');
  }
  return decoded;
}

export const text: Codec = {
  json: 'text',
  cure: 'Give a string of whole Unicode characters (in JSON, in quotes).',
  parse: (value) => (value.isWellFormed() ? Buffer.from(value) : undefined),
  parseInto(value, out) {
    if (!value.isWellFormed()) return false;
    out.addUtf8(value);
    return true;
  },
  format: formatUtf8,
};

export const ascii: Codec = {
  json: 'text',
  cure: 'Give a string of ASCII characters (in JSON, in quotes), or use a text column.',
  parse: (value) => (NON_ASCII.test(value) ? undefined : Buffer.from(value, 'latin1')),
  format: formatUtf8,
};

export const blob: Codec = {
  json: 'string',
  cure: 'Give 0x and two hex digits for each byte, such as "0x00ff".',
  parse(value) {
    const isHex = value.length % 2 === 0 && /^0x[0-9a-f]*$/i.test(value);
    return isHex ? Buffer.from(value.slice(2), 'hex') : undefined;
  },
  format: (bytes, start, end) => `0x${bytes.toString('hex', start, end)}`,
};
