import { describe, expect, test } from 'vitest';
import { books, columns } from '../../support/books.js';
import { targets } from '../../support/targets.js';
import { newName, post, rowsOf, tableOf } from './support.js';

const inserts = books.map((book) => `INSERT INTO $t JSON '${JSON.stringify(book)}'`);

const forms = [
  { key: 'book_id', allowMerge: undefined },
  { key: 'book_id, book_pub_year', allowMerge: true },
];

describe.each(targets)('$name', (target) => {
  test('books are copied into a table by author, as the manual shows', async () => {
    const to = await newName();

    await post(target.app(), 'copy', {
      from: await tableOf(`(${columns}, PRIMARY KEY (book_id))`, ...inserts),
      to,
      select: { author: 'book_author', title: 'book_name', year: 'book_pub_year' },
      where: 'book_pub_year < $before',
      params: { before: 1900 },
      create: { partitionKey: ['author'], clusteringKey: ['book_id'], throughput: 4000 },
    });

    const rows = await rowsOf(to);
    expect(rows).toHaveLength(4);
    expect(rows[0]).toEqual({
      author: 'Arthur Conan Doyle',
      book_id: 'b00001',
      title: 'A study in scarlet',
      year: 1887,
    });
  });

  describe.each(forms)('books keyed by $key', ({ key, allowMerge }) => {
    const seed = () => tableOf(`(${columns}, PRIMARY KEY (${key}))`, ...inserts);

    test('are copied into an existing table keyed by book_id', async () => {
      const to = await tableOf(`(${columns}, PRIMARY KEY (book_id))`);

      const answer = await post(target.app(), 'copy', { from: await seed(), to, allowMerge });

      expect(answer).toMatchObject({ rowsRead: 5, rowsWritten: 5, rowsRejected: 0, warnings: [] });
      expect(await rowsOf(to)).toEqual(books);
    });

    test('are copied into a new table made from their schema', async () => {
      const to = await newName();
      const create = { partitionKey: ['book_id'], throughput: 4000 };

      await post(target.app(), 'copy', { from: await seed(), to, create, allowMerge });

      const rows = await rowsOf(to);
      expect(rows).toEqual(books);
      expect(Object.keys(rows[0])).toEqual([
        'book_id',
        'book_author',
        'book_name',
        'book_price',
        'book_pub_year',
      ]);
    });
  });
});
