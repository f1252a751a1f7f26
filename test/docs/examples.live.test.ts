import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { sharedApp } from '../support/app.js';
import { keyspaceName } from '../support/cassandra.js';
import { fileKeyspace, succeeded, tableClient } from '../support/tables.js';
import { readPage, tableRows } from './markdown.js';

const dialectRows = tableRows(readPage('docs/from-spark.md'), 'Written');

test.each(dialectRows)(
  '%s and its remedy give what the page on Spark says',
  async (written, inSpark, here, remedy) => {
    const answer = await sharedApp().request('POST', 'aggregate', {
      json: { sql: `SELECT ${written} AS a, ${remedy} AS b` },
    });
    const texts = Object.values(succeeded(answer).rows[0]).map((value) =>
      typeof value === 'string' ? value : JSON.stringify(value),
    );
    expect(texts).toEqual([here, inSpark.replace(/^null,.*/, 'null')]);
  },
);

test('the requests in the README and in the API reference succeed', async () => {
  const app = sharedApp();
  const books = tableClient(app, await fileKeyspace(), 'books');
  const book = {
    book_id: 'b00001',
    book_author: 'Doyle',
    book_name: 'A study in scarlet',
    book_pub_year: 1887,
    book_price: 11.33,
  };
  const create = { partitionKey: ['book_id'], columns: [{ name: 'book_price', type: 'float' }] };
  succeeded(await books.upsert(book, { create }));

  const pages = ['README.md', 'docs/api.md', 'docs/snapshots.md'].map(readPage).join('\n');
  const blocks = [...pages.matchAll(/```sh\n(.*?)```/gs)].map(([, block]) => block!);
  const script = blocks
    .filter((block) => /curl|API=/.test(block))
    .join('')
    .replaceAll('http://127.0.0.1:7071', app.url)
    .replaceAll('books_ks', books.keyspace)
    .replaceAll(/\bshop\b/g, keyspaceName());
  const strictCurl = `curl() { command curl --silent --show-error --fail-with-body --noproxy '*' -w '\\n<%{http_code}>\\n' "$@"; }`;
  const { stdout } = await promisify(execFile)('bash', ['-ec', `${strictCurl}\n${script}`]);
  expect(stdout.match(/^<\d+>$/gm)).toEqual(script.match(/\bcurl /g)!.map(() => '<200>'));
});
