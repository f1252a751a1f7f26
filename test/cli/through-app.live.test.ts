import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { type App, startApp } from '../support/app.js';
import { cql, createKeyspace } from '../support/cassandra.js';
import { afterFile } from '../support/lifetime.js';
import { send } from '../support/request.js';
import { newStorageConnection } from '../support/storage.js';
import { home, numbersTable, outputOf, ringside, totalsOf } from './command.js';

const KEY = 'a-function-key';
const storage = newStorageConnection();
const withKey = { settings: { RINGSIDE_KEY: KEY } };
let app: App;
let numbers: string;

beforeAll(async () => {
  app = await startApp({ AzureWebJobsStorage: storage, RINGSIDE_DEV_KEY: KEY });
  numbers = await numbersTable(5);
});

const through = (url: string, ...args: string[]) => ringside([...args, '--url', url], withKey);
const output = (...args: string[]) => outputOf([...args, '--url', app.url], withKey);

/** Stands before the app, and passes on each request that `intercept` does not answer. */
async function startGateway(intercept: (request: IncomingMessage, to: ServerResponse) => unknown) {
  async function passOn(request: IncomingMessage, response: ServerResponse) {
    const body = Buffer.concat(await request.toArray());
    const { host, connection, 'content-length': length, ...headers } = request.headers;
    const answer = await send(request.method!, app.url + request.url, {
      headers: headers as Record<string, string>,
      body: body.length > 0 ? body : undefined,
    });
    response.writeHead(answer.status, Object.fromEntries(answer.headers)).end(answer.bytes);
  }
  const server = createServer((request, response) => {
    if (!intercept(request, response)) passOn(request, response).catch(() => response.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterFile(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

const refuse = (response: ServerResponse, code: string, detail: string) =>
  response
    .writeHead(422, { 'content-type': 'application/problem+json' })
    .end(JSON.stringify({ code, detail }));

describe('--url', () => {
  it('names the key where the app wants one', async () => {
    expect(await ringside(['tables', '--url', app.url])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/401.*RINGSIDE_KEY/),
    });
  });

  it('loads a file, and reads it back through every cursor with every digit', async () => {
    const table = await numbersTable(0, 'next bigint');
    const rows = [1, 2, 3].map((id) => `{"id":${id},"next":900719925474099${2 + id}}`);
    writeFileSync(join(home, 'rows.ndjson'), rows.join('\n'));

    await output('upsert', table, 'rows.ndjson');
    const text = await output('read', table, '--page-size', '1');

    expect(text.match(/\{"id":.*?\}/g)!.sort()).toEqual(rows);
    expect(JSON.parse(text)).toMatchObject({ rows: { length: 3 }, next: null });
  });

  it('changes rows in a job, and follows it', async () => {
    const table = await numbersTable(3);

    const text = await output('update', table, '--set', 'n=n * 10', '--all', '--yes');

    expect(JSON.parse(text)).toMatchObject({ rowsWritten: 3 });
    expect(await totalsOf(table)).toEqual({ count: 3, sum: 60 });
    expect((await app.request('GET', 'jobs', { query: { code: KEY } })).json.jobs).toMatchObject([
      { operation: 'update', status: 'succeeded' },
    ]);
  });

  it('turns to a job where one request is too slow', async () => {
    const url = await startGateway(({ url = '', headers }, response) => {
      const isInline = url.includes('/aggregate') && !headers.prefer;
      return isInline && refuse(response, 'too_slow', 'It needs an hour.');
    });

    expect(await through(url, 'aggregate', numbers, '--sum', 'n', '--format', 'csv')).toMatchObject(
      {
        code: 0,
        stdout: 'sum_n\n15\n',
      },
    );
  });

  it('fails on a download that is cut off, and leaves no file', async () => {
    const url = await startGateway((_, response) => {
      const headers = { 'content-length': 100, 'ringside-warnings': '[]', 'ringside-stats': '{}' };
      response.writeHead(200, headers).write('id\n1\n', () => response.destroy());
      return true;
    });

    const { code, stderr } = await through(url, 'read', numbers, '-o', 'cut.csv');

    expect([code, stderr]).toEqual([1, expect.stringContaining('was cut off')]);
    expect(existsSync(join(home, 'cut.csv'))).toBe(false);
  });

  it('does not take the key along to where a redirect points', async () => {
    const url = await startGateway((request, response) =>
      response.writeHead(307, { location: app.url + request.url }).end(),
    );

    expect(await through(url, 'tables')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('redirect'),
    });
  });
});

describe('smoke', () => {
  const dropsIn = (paths: string[]) => paths.filter((path) => path.startsWith('DELETE'));

  it('passes, and leaves no keyspace', async () => {
    const requests: string[] = [];
    const url = await startGateway(({ method, url }) => void requests.push(`${method} ${url}`));

    const { code, stdout, stderr } = await through(url, 'smoke');

    expect([code, stderr]).toEqual([0, '']);
    expect(stdout).toMatch(/upsert.*read.*aggregate.*copy.*update.*delete.*clean up/s);
    const [keyspace] = /ringside_smoke_\w+/.exec(dropsIn(requests).join())!;
    const query = 'SELECT * FROM system_schema.keyspaces WHERE keyspace_name = ?';
    expect((await cql(query, [keyspace])).rows).toEqual([]);
  });

  it('fails on a wrong answer, and still removes its tables', async () => {
    const keyspace = await createKeyspace();
    const url = await startGateway(({ url = '' }, response) => {
      const headers = { 'ringside-warnings': '[]', 'ringside-stats': '{}' };
      return url.includes('/aggregate?') && response.writeHead(200, headers).end('a,b\n3,0\n');
    });

    const { code, stdout } = await through(url, 'smoke', '--keyspace', keyspace);

    expect([code, stdout]).toEqual([1, expect.stringMatching(/FAILED aggregate.*\nok +clean up/)]);
    const query = 'SELECT * FROM system_schema.tables WHERE keyspace_name = ?';
    expect((await cql(query, [keyspace])).rows).toEqual([]);
  });

  it('passes with --read-only where every write is refused', async () => {
    const args = ['smoke', '--read-only', '--keyspace', numbers.split('.')[0]!];

    expect(await outputOf(args, { settings: { RINGSIDE_READ_ONLY: 'true' } })).toMatch(
      /^ok +health.*\nok +tables.*\nok +sql.*\nok +read.*\n$/,
    );
  });
});

describe('report', () => {
  beforeAll(async () => {
    const sql = `SELECT sum(n) AS total, year($period_end) AS year FROM ${numbers}`;
    const saved = await app.request('PUT', 'reports/totals', {
      query: { code: KEY },
      json: { sql, schedule: '0 6 * * *', enabled: false },
    });
    if (saved.status !== 201) throw new Error(saved.text);
  });

  it('runs a past period in an app', async () => {
    const args = ['report', 'totals', '--due-at', '2024-05-01T06:00:00Z', '--format', 'ndjson'];

    expect(await output(...args)).toBe('{"total":15,"year":2024}\n');
  });

  it('runs in this process, and writes a page', async () => {
    const args = ['report', 'totals', '--due-at', '2023-05-01T06:00:00Z', '-o', 'totals.html'];

    await outputOf(args, { settings: { AzureWebJobsStorage: storage } });

    expect(readFileSync(join(home, 'totals.html'), 'utf8')).toMatch(/<tbody>.*>15<.*>2023</s);
  });
});
