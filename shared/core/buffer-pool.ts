/**
 * Large buffers that are used again. V8 counts every new one against a small heap, so a scan that
 * allocates its pages spends a third of its time on full garbage collections.
 */

/** Smaller ones are cheap to allocate. */
const SMALLEST_BYTES = 16 << 10;
/** Enough for the lanes of one scan, which borrow and return in step. */
const MAX_IDLE = { buffers: 512, bytes: 40 << 20 };
/** Pages differ a little in size, and one buffer should fit them all. */
const HEADROOM = 1.125;

const lent = new WeakSet<ArrayBufferLike>();
/** The longest unused first. */
const idle: ArrayBufferLike[] = [];
let idleBytes = 0;

function takeIdle(index: number): ArrayBufferLike {
  const memory = idle.splice(index, 1)[0]!;
  idleBytes -= memory.byteLength;
  return memory;
}

/** Its bytes are not cleared. One that is never given back is collected like any other. */
export function borrowBuffer(size: number): Buffer {
  if (size < SMALLEST_BYTES) return Buffer.allocUnsafe(size);
  const index = idle.findLastIndex(({ byteLength }) => byteLength >= size && byteLength < size * 2);
  const memory =
    index >= 0 ? takeIdle(index) : Buffer.allocUnsafeSlow(Math.ceil(size * HEADROOM)).buffer;
  lent.add(memory);
  return Buffer.from(memory, 0, size);
}

/** Takes back the borrowed buffer that these bytes are part of. Nothing may use any of it again. */
export function returnBuffer({ buffer: memory }: ArrayBufferView): void {
  if (!lent.delete(memory)) return;
  idle.push(memory);
  idleBytes += memory.byteLength;
  while (idle.length > MAX_IDLE.buffers || idleBytes > MAX_IDLE.bytes) takeIdle(0);
}
