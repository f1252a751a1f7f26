/**
 * Aborts at Ctrl-C, SIGTERM or a closed terminal. Repeats are ignored, since npm passes on a
 * signal that the terminal has already sent to the whole group.
 */
export function stopOnSignals(): AbortController {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => controller.abort(new StopRequested()));
  }
  return controller;
}

export class StopRequested extends Error {}

/** Resolves at a requested stop, and rejects where a failure was the reason. */
export async function untilStopped(signal: AbortSignal): Promise<void> {
  if (!signal.aborted) await new Promise((resolve) => signal.addEventListener('abort', resolve));
  if (!(signal.reason instanceof StopRequested)) throw signal.reason;
}
