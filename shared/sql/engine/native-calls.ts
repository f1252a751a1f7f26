import { Semaphore } from '../../core/concurrency.js';
import { outOfResources } from './engine-errors.js';
import { limits } from './limits.js';

const WATCH_MILLISECONDS = 10;
const HARMLESS_GROWTH_BYTES = 128 << 20;

const slots = new Semaphore(limits.runningCalls);

/** Runs work that occupies one of libuv's threads, once the process has room for it. */
export function inCallSlot<Result>(
  work: () => Promise<Result>,
  signal?: AbortSignal,
): Promise<Result> {
  return slots.use(work, signal);
}

/**
 * Runs a call into DuckDB, and interrupts it when the signal is aborted or the process swells.
 * The latter is for memory that DuckDB's own limit does not count, such as that of long strings.
 */
export function watchedCall<Result>(
  work: () => Promise<Result>,
  interrupt: () => void,
  signal: AbortSignal,
): Promise<Result> {
  return inCallSlot(async () => {
    const ceiling = Math.max(
      limits.processBytes,
      process.memoryUsage.rss() + HARMLESS_GROWTH_BYTES,
    );
    let hasSwollen = false;
    // DuckDB forgets an interrupt that comes just before a statement starts, so it is repeated.
    const watch = setInterval(() => {
      hasSwollen ||= process.memoryUsage.rss() > ceiling;
      if (hasSwollen || signal.aborted) interrupt();
    }, WATCH_MILLISECONDS);
    try {
      const result = await work();
      signal.throwIfAborted();
      if (hasSwollen) throw outOfResources('memory');
      return result;
    } catch (error) {
      signal.throwIfAborted();
      throw hasSwollen ? outOfResources('memory') : error;
    } finally {
      clearInterval(watch);
    }
  }, signal);
}
