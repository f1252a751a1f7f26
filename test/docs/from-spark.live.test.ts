import { beforeAll, expect, test } from 'vitest';
import { books } from '../support/books.js';
import { codeSpans, readPage, spanWith, tableCells, tableRows } from './markdown.js';
import { type SampleApp, startSampleApp } from './sample-app.js';

const page = readPage('docs/from-spark.md');
const KEY = '"columns": [{"name": "book_id", "type": "text"}], "partitionKey": ["book_id"]';
const operations = tableCells(page, 'In Spark').map(([inSpark, here]) => ({
  inSpark: inSpark!,
  requests: codeSpans(here!).filter((span) => /^[A-Z]+ /.test(span)),
  body: codeSpans(here!)
    .find((span) => span.startsWith('{'))
    ?.replace('columns, partitionKey', KEY),
}));
let app: SampleApp;

beforeAll(async () => {
  app = await startSampleApp();
});

const ask = (request: string, json?: unknown) =>
  app.ask(request.replace(/ T\b/, ' tables/books_ks/books'), json);

/** Sends the requests of the row that starts so, with its own body unless one is given. */
async function perform(start: string, json?: unknown) {
  const { requests, body } = operations.find(({ inSpark }) => inSpark.startsWith(start))!;
  const answers: unknown[] = [];
  for (const request of requests) {
    answers.push(await ask(request, json ?? (body && JSON.parse(body))));
  }
  return answers;
}

test.each(operations.filter(({ inSpark }) => /: \d/.test(inSpark)))(
  '$inSpark',
  async ({ inSpark, requests }) => {
    const { rows } = await ask(requests[0]!);

    const numbers = rows.flatMap(Object.values).filter((value) => typeof value === 'number');
    expect(numbers.join(', ')).toBe(inSpark.split(': ')[1]);
  },
);

test('copy into a new table', async () => {
  const changes = JSON.parse(`{${spanWith(page, '"create"')}}`);
  const json = { ...JSON.parse(spanWith(page, '"from"')), ...changes };

  expect(await perform('copy into an existing table', json)).toMatchObject([
    { rowsWritten: 5, tables: [{ created: { partitionKey: ['book_id'] } }] },
  ]);
});

const rowCount = (length: number) => ({ rows: { length } });

// In an order in which each finds what it needs.
test.each<[string, object[], unknown?]>([
  ['load the table', [rowCount(5)]],
  ['`select`', [{ columns: { length: 3 } }]],
  ['`filter`', [rowCount(3)]],
  ['`take(5)`', [rowCount(5)]],
  ['`explain`', [{ partitionKey: ['book_id'] }]],
  ['a temporary view', [rowCount(5)]],
  ['`cache`', [{ dropped: false }]],
  ['count by author', [{ rows: [{ count: 5 }] }]],
  ['copy into an existing table', [{ rowsWritten: 5 }]],
  ['append a DataFrame', [{ rowsWritten: 5, stats: { consistency: 'ALL' } }], books],
  ['insert if not exists', [{ rowsWritten: 0, rowsSkipped: 5 }], books],
  ['upsert some columns', [{ rowsWritten: 1 }], { book_id: 'b00001', book_price: 1 }],
  ['a single `UPDATE`', [{ rowsWritten: 1 }]],
  ['delete by condition', [{ rowsDeleted: 1 }]],
  ['delete a column', [{ rowsMatched: 4 }]],
  ['delete all rows', [{ rowsDeleted: 4 }]],
  ['drop a table', [{ dropped: true }, { dropped: true }]],
  ['create a keyspace', [{ created: true }]],
  ['create a table', [{ created: true, defaultTtl: 630720000 }]],
  ['alter them', [{ defaultTtl: 0 }]],
])('%s', async (start, expected, json) => {
  expect(await perform(start, json)).toMatchObject(expected);
});

test.each(tableRows(page, 'Written'))(
  '%s and its remedy give what the page says',
  async (written, inSpark, here, remedy) => {
    const { rows } = await ask('POST aggregate', { sql: `SELECT ${written} AS a, ${remedy} AS b` });

    const texts = Object.values(rows[0]).map((value) =>
      typeof value === 'string' ? value : JSON.stringify(value),
    );
    expect(texts).toEqual([here, inSpark.replace(/^null,.*/, 'null')]);
  },
);
