import { type Codec, fixedSize } from './codec.js';

const isTrue = (bytes: Buffer, start = 0) => bytes[start] !== 0;

function readFlag(text: string): number | undefined {
  const value = ['false', 'true'].indexOf(text.toLowerCase());
  return value < 0 ? undefined : value;
}

export const boolean: Codec = {
  ...fixedSize(1, readFlag, (value, bytes, at) => (bytes[at] = value)),
  json: 'boolean',
  cure: 'Give true or false.',
  format: (bytes, start) => String(isTrue(bytes, start)),
  compare: (a, b) => Number(isTrue(a)) - Number(isTrue(b)),
  identity: (bytes) => String(isTrue(bytes)),
};
