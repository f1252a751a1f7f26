import { subscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { app } from '@azure/functions';
import { openGate, state, waitAtGate } from '../state.js';

app.setup({ enableHttpStream: true });
app.hook.appStart(() => state.events.push('started'));
app.hook.appTerminate(() => console.log('terminated'));

// The library hides its responses, and only they tell of backpressure and of a departed client.
const responses = new Map();
subscribe('http.server.request.start', ({ request, response }) =>
  responses.set(request.headers['x-ms-invocation-id'], response),
);

const describe = (request, { functionName }) => ({
  jsonBody: { functionName, params: request.params, url: request.url },
});

app.get('item', { route: 'items/{id}/{action?}', handler: describe });
app.get('anyPage', { route: 'pages/{name}', handler: describe });
app.get('shadowed', { route: 'pages/special', handler: describe });
app.get('guarded', { authLevel: 'function', handler: describe });
app.get('state', () => ({ jsonBody: state }));
app.post('gate', () => ({ status: 204, body: openGate() }));
app.post('refuse', () => ({ status: 400, body: 'refused unread' }));

app.post('echo', (request, context) => {
  context.log('echoing');
  context.warn('echo warning');
  context.debug('echo detail');
  return { headers: { 'x-seen': request.headers.get('x-sent') }, body: request.body };
});

app.post('size', async (request) => ({ jsonBody: (await request.arrayBuffer()).byteLength }));

app.get('throwing', () => {
  throw new Error('thrown on purpose');
});

app.get('address', (request, { invocationId }) => ({
  jsonBody: responses.get(invocationId).socket.server.address(),
}));

app.get('waiting', async (request, { invocationId }) => {
  responses.get(invocationId).once('close', () => state.events.push('client left'));
  await waitAtGate();
  return {};
});

app.get('large', (request, { invocationId }) => {
  const response = responses.get(invocationId);
  async function* mebibytes() {
    for (state.produced = 0; state.produced < 200; state.produced++) {
      if (response.writableNeedDrain) await once(response, 'drain');
      yield Buffer.alloc(1024 * 1024);
    }
  }
  return { body: mebibytes() };
});

app.get('brokenOff', (request, { invocationId }) => {
  async function* firstHalf() {
    yield Buffer.from('first half');
    await waitAtGate();
    responses.get(invocationId).destroy();
  }
  return { body: firstHalf() };
});
