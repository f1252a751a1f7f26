import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { messageOf, RingsideError } from '../../core/errors.js';
import type { Run } from '../../core/run.js';
import { type ByteSource, Spool } from '../../core/spool.js';
import { checkUnpackedSize } from '../limits.js';

/** Checks the archive once, and then unpacks it anew for each reading, which takes no disk. */
export async function gunzipped(packed: ByteSource, run: Run): Promise<ByteSource> {
  let size = 0;
  for await (const chunk of unpack(packed)) {
    run.throwIfAborted();
    size += chunk.length;
    checkUnpackedSize(size, packed.size);
  }
  let path: Promise<string> | undefined;
  return {
    size,
    chunks: () => unpack(packed),
    path: () => (path ??= Spool.from(unpack(packed), run.scratch).then((spool) => spool.path())),
  };
}

export const isZlibError = (error: unknown) =>
  error instanceof Error && 'code' in error && String(error.code).startsWith('Z_');

async function* unpack(packed: ByteSource): AsyncIterable<Buffer> {
  const gunzip = createGunzip({ chunkSize: 1 << 16 });
  try {
    // The pipeline's failure reaches the reader of its last stream.
    yield* pipeline(Readable.from(packed.chunks()), gunzip, () => {});
  } catch (error) {
    if (!isZlibError(error)) throw error;
    const message = `The gzip file is cut off or damaged (${messageOf(error)}). Pack and send it again.`;
    throw new RingsideError('invalid_file', message);
  }
}
