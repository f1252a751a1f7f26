import type { Codec } from './codec.js';

const isTrue = (bytes: Buffer, start = 0) => bytes[start] !== 0;

export const boolean: Codec = {
  size: 1,
  json: 'boolean',
  cure: 'Give true or false.',
  parse(text) {
    const value = ['false', 'true'].indexOf(text.toLowerCase());
    return value < 0 ? undefined : Buffer.from([value]);
  },
  format: (bytes, start) => String(isTrue(bytes, start)),
  compare: (a, b) => Number(isTrue(a)) - Number(isTrue(b)),
  identity: (bytes) => String(isTrue(bytes)),
};
