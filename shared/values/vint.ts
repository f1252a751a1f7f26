// Cassandra's variable-length integers: the leading one bits count the bytes that follow.

const MAX_EXTRA_BYTES = 8;

/** Undefined where the bytes end too soon. */
export function readVint(bytes: Buffer, start: number): { value: bigint; end: number } | undefined {
  const first = bytes[start];
  if (first === undefined) return undefined;
  const extraBytes = Math.clz32(~first & 0xff) - 24;
  const end = start + 1 + extraBytes;
  if (end > bytes.length) return undefined;
  let value = BigInt(first & (0xff >> extraBytes));
  for (let at = start + 1; at < end; at++) value = (value << 8n) | BigInt(bytes[at]!);
  return { value, end };
}

export function writeVint(value: bigint): Buffer {
  const extraBytes = Math.min(Math.ceil(value.toString(2).length / 7) - 1, MAX_EXTRA_BYTES);
  const bytes = Buffer.from(value.toString(16).padStart((extraBytes + 1) * 2, '0'), 'hex');
  bytes[0] = bytes[0]! | ~(0xff >> extraBytes);
  return bytes;
}
