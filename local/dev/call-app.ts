export type CallApp = <Answer>(method: string, path: string, json?: unknown) => Promise<Answer>;

/** Calls the app's HTTP API as any client would. A problem's `detail` becomes the error. */
export function appCaller(url: string, signal: AbortSignal): CallApp {
  return async <Answer>(method: string, path: string, json?: unknown) => {
    const response = await fetch(`${url}/api/${path}`, {
      method,
      headers: {
        'content-type': 'application/json',
        'x-functions-key': process.env.RINGSIDE_DEV_KEY ?? '',
      },
      body: JSON.stringify(json),
      signal,
    });
    if (response.ok) return (await response.json()) as Answer;
    const isProblem = response.headers.get('content-type')?.includes('json');
    const problem = isProblem ? ((await response.json()) as { detail?: string }) : {};
    throw new Error(problem.detail ?? `${method} ${path} was answered with ${response.status}.`);
  };
}
