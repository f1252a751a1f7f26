import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import { unreadable } from '../value-errors.js';
import type { Codec } from './codec.js';

function parse(text: string): Buffer | undefined {
  // Node's check is the strict one: the library also takes octal, hex and short forms.
  const version = text.includes('%') ? 0 : isIP(text);
  if (version === 0) return undefined;
  if (version === 4 || !text.includes('.')) return Buffer.from(ipaddr.parse(text).toByteArray());
  // The library would read ::1.2.3.4 as ::ffff:1.2.3.4, which is another address.
  const tailStart = text.lastIndexOf(':') + 1;
  const head = ipaddr.parse(`${text.slice(0, tailStart)}0:0`).toByteArray();
  const tail = ipaddr.parse(text.slice(tailStart)).toByteArray();
  return Buffer.from([...head.slice(0, 12), ...tail]);
}

function format(bytes: Buffer, start: number, end: number): string {
  const value = bytes.subarray(start, end);
  if (value.length === 4) return value.join('.');
  if (value.length !== 16) throw unreadable(value, 'inet', 'it has neither 4 nor 16 bytes');
  const address = new ipaddr.IPv6([...value]);
  if (address.isIPv4MappedAddress()) return `::ffff:${value.subarray(12).join('.')}`;
  return address.toRFC5952String();
}

export const inet: Codec = {
  json: 'string',
  cure: 'Give an IPv4 or IPv6 address, such as "192.0.2.1" or "2001:db8::1".',
  parse,
  format,
};
