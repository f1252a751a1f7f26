import { existsSync } from 'node:fs';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import functions from '@azure/functions';
import { describe, expect, it } from 'vitest';
import { createServices } from '../../shared/app.js';
import { RingsideError } from '../../shared/core/errors.js';
import { type Endpoint, noOptions } from '../../shared/http/endpoint.js';
import { serve } from '../../shared/http/serve.js';

const endpointAt = (path: string, handle?: (call: any) => unknown) =>
  ({ name: path, method: 'GET', path, options: noOptions, handle }) as unknown as Endpoint;

/** Asks for `/api/rows` and reads the answer. Gives its status and the lines of both logs. */
async function ask(endpoints: Endpoint[], settings = {}) {
  const lines: object[] = [];
  const getServices = () =>
    createServices(settings, (level, event, fields) => lines.push({ level, event, ...fields }));
  const invocation = new functions.InvocationContext({
    logHandler: (level, line) => lines.push({ level, ...JSON.parse(line as string) }),
  });
  const request = new functions.HttpRequest({ method: 'GET', url: 'http://127.0.0.1/api/rows' });
  const { status, body }: any = await serve(getServices, ...endpoints)(request, invocation);
  if (!Buffer.isBuffer(body)) await text(body);
  return { status, lines };
}

describe('the log of a request', () => {
  it('shows a wrong setting', async () => {
    expect(await ask([endpointAt('rows')], { RINGSIDE_READ_ONLY: 'perhaps' })).toEqual({
      status: 503,
      lines: [{ level: 'error', event: 'request_not_started', outcome: 'not_configured' }],
    });
  });

  it('shows a route that the function lacks', async () => {
    expect(await ask([endpointAt('jobs'), endpointAt('tables')])).toMatchObject({
      status: 404,
      lines: [{ event: 'request_not_started', outcome: 'not_found' }],
    });
  });

  it('has one line for an operation that fails', async () => {
    const refuse = () => Promise.reject(new RingsideError('busy', 'Wait.'));

    expect(await ask([endpointAt('rows', refuse)])).toMatchObject({
      status: 429,
      lines: [{ event: 'operation', outcome: 'busy' }],
    });
  });

  it.each([
    [new RingsideError('storage_unavailable', 'a secret'), { outcome: 'storage_unavailable' }],
    [new TypeError('a secret'), { outcome: 'internal', fault: 'TypeError' }],
  ])('shows a body that fails midway, without the words of %s', async (failure, shown) => {
    async function* body() {
      yield Buffer.from('first');
      await Promise.reject(failure);
    }

    const { lines } = await ask([endpointAt('rows', () => ({ body: body() }))]);

    expect(lines).toMatchObject([
      { event: 'operation', outcome: 'ok' },
      { level: 'error', event: 'answer_cut_off', ...shown },
    ]);
    expect(JSON.stringify(lines)).not.toContain('a secret');
  });
});

it('cleans up after an answer that is cancelled before its first byte', async () => {
  let folder = '';
  const handle = async ({ context }: any) => {
    folder = await context.run.scratch.folder();
    return { body: Readable.from([Buffer.from('rows')]) };
  };
  const request = new functions.HttpRequest({ method: 'GET', url: 'http://127.0.0.1/api/rows' });
  const handler = serve(() => createServices({}, () => {}), endpointAt('rows', handle));

  const { body }: any = await handler(request, new functions.InvocationContext());
  expect(existsSync(folder)).toBe(true);
  await body.cancel();

  expect(existsSync(folder)).toBe(false);
});
