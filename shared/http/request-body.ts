import type { HttpRequest } from '@azure/functions';
import { RingsideError } from '../core/errors.js';

/** The Functions host's own limit. */
export const MAX_DATA_BYTES = 100 << 20;

/** The body's chunks. It fails where the body is too large, or ends before it is whole. */
export async function* bodyChunks(
  request: HttpRequest,
  maxBytes: number,
): AsyncIterable<Uint8Array> {
  if (!request.body) return;
  const announced = Number(request.headers.get('content-length') ?? 0);
  const tooLarge = () =>
    new RingsideError(
      'body_too_large',
      `The body is larger than ${maxBytes >> 20} MB. Send it in several requests, or compress a file with gzip.`,
    );
  const cutOff = (cause?: unknown) =>
    new RingsideError(
      'cancelled',
      'The body ended before it was whole. Nothing was done; send it again.',
      {},
      { cause },
    );
  if (announced > maxBytes) throw tooLarge();

  let size = 0;
  try {
    for await (const chunk of request.body as AsyncIterable<Uint8Array>) {
      size += chunk.length;
      if (size > maxBytes) break;
      yield chunk;
    }
  } catch (error) {
    throw cutOff(error);
  }
  if (size > maxBytes) throw tooLarge();
  if (size < announced) throw cutOff();
}
