import { beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { books, columns } from '../support/books.js';
import { cql, keyspaceName } from '../support/cassandra.js';
import { newTable, succeeded, type TableClient } from '../support/tables.js';
import { targets } from '../support/targets.js';

// Every operation of Microsoft's "Cosmos DB from Spark" pages, with the results that they print.
// The table copies are in copy/.

const unpriced = books.map(({ book_price, ...book }) => book);
const withNullPrices = books.map((book) => ({ ...book, book_price: null }));
const byId = (rows) => rows.toSorted((a, b) => a.book_id.localeCompare(b.book_id));
const ids = (rows) => byId(rows).map((row) => row.book_id);

describe.each(targets)('$name', (target) => {
  describe('schema', () => {
    const keyspace = keyspaceName();
    const path = `tables/${keyspace}/books`;
    const request = async (method, route, options?) =>
      succeeded(await target.app().request(method, route, options));
    const defaultTtls = async () => {
      const { rows } = await cql(
        'SELECT default_time_to_live FROM system_schema.tables WHERE keyspace_name = ?',
        [keyspace],
      );
      return rows.map((row) => row.default_time_to_live);
    };
    const throughputWarnings = target.isCosmos
      ? []
      : [expect.objectContaining({ code: 'throughput_ignored' })];

    test('creates a keyspace', async () => {
      await request('PUT', `keyspaces/${keyspace}`, {
        json: { replication: { class: 'SimpleStrategy', replication_factor: 1 } },
      });
      expect((await request('GET', 'tables')).keyspaces).toContain(keyspace);
    });

    test('creates a table with throughput and a default TTL', async () => {
      const definition = {
        columns: columns
          .split(', ')
          .map((column) => ({ name: column.split(' ')[0], type: column.split(' ')[1] })),
        partitionKey: ['book_id'],
        clusteringKey: [{ name: 'book_pub_year', order: 'asc' }],
      };
      const answer = await request('PUT', path, {
        json: { ...definition, throughput: 4000, defaultTtl: 630720000 },
      });
      expect(answer.warnings).toEqual(throughputWarnings);
      expect(await request('GET', path)).toMatchObject({
        ...definition,
        columns: expect.arrayContaining(definition.columns),
      });
      expect(await defaultTtls()).toEqual([630720000]);
    });

    test('alters its throughput and default TTL', async () => {
      const answer = await request('PATCH', path, { json: { throughput: 8000, defaultTtl: 0 } });
      expect(answer.warnings).toEqual(throughputWarnings);
      expect(await defaultTtls()).toEqual([0]);
    });

    test('drops the table, also where it is gone', async () => {
      const query = { confirm: `${keyspace}.books` };
      expect(await request('DELETE', path, { query })).toMatchObject({ dropped: true });
      expect(await defaultTtls()).toEqual([]);
      expect(await request('DELETE', path, { query })).toMatchObject({ dropped: false });
    });

    test('drops the keyspace', async () => {
      await request('DELETE', `keyspaces/${keyspace}`, { query: { confirm: keyspace } });
      expect((await request('GET', 'tables')).keyspaces).not.toContain(keyspace);
    });
  });

  describe.each(['book_id', 'book_id, book_pub_year'])('books keyed by %s', (key) => {
    let table: TableClient;
    const get = async (query?) =>
      succeeded(await target.app().request('GET', `${table.path}/rows`, { query }));
    const sql = async (text) =>
      succeeded(await table.sql(text, { views: { books_vw: table.fullName } }));
    const seed = async () =>
      succeeded(await table.upsert(books, { consistency: 'ALL', ttl: 10000000 }));

    beforeAll(async () => {
      table = await newTable(target.app(), `(${columns}, PRIMARY KEY (${key}))`);
      await seed();
    });

    describe('reading', () => {
      test('reads the whole table', async () => {
        const { rows, next } = await get();
        expect({ rows: byId(rows), next }).toEqual({ rows: books, next: null });
      });

      test('explains a read of the whole table', async () => {
        const { scans, stats } = await get({ explain: true });
        expect(scans).toEqual([
          expect.objectContaining({ table: table.fullName, access: 'ranges', pushedFilters: [] }),
        ]);
        expect(stats.rowsScanned).toBe(0);
      });

      test('reads three columns, with their types', async () => {
        const answer = await get({ select: 'book_name,book_author,book_pub_year' });
        expect(answer.columns).toEqual([
          { name: 'book_name', type: 'text' },
          { name: 'book_author', type: 'text' },
          { name: 'book_pub_year', type: 'int' },
        ]);
        expect(answer.rows).toContainEqual({
          book_name: 'A sign of four',
          book_author: 'Arthur Conan Doyle',
          book_pub_year: 1890,
        });
      });

      test('filters by year', async () => {
        expect(ids((await get({ where: 'book_pub_year > 1891' })).rows)).toEqual([
          'b00300',
          'b00501',
          'b01001',
        ]);
      });

      test('pushes that filter to the server', async () => {
        const query = {
          where: 'book_pub_year > 1891',
          allowFiltering: target.isCosmos || undefined,
        };
        const [scan] = (await get({ ...query, explain: true })).scans;
        expect(scan.pushedFilters).toEqual([expect.stringMatching(/book_pub_year"? > 1891/)]);
        expect((await get(query)).stats.rowsScanned).toBe(3);
      });

      test('takes the first rows of two columns', async () => {
        const { rows, next } = await get({ select: 'book_id,book_name', limit: 2 });
        expect({ keys: rows.map(Object.keys), next }).toEqual({
          keys: Array(2).fill(['book_id', 'book_name']),
          next: null,
        });
      });

      test('filters a view in SQL', async () => {
        const { rows } = await sql('select * from books_vw where book_pub_year > 1891');
        expect(byId(rows)).toEqual(books.slice(2));
      });

      test('selects all from a view', async () => {
        expect(byId((await sql('select * from books_vw')).rows)).toEqual(books);
      });
    });

    describe('aggregating', () => {
      test.each([
        [{ count: '*' }, '{"count":5}'],
        [{ avg: 'book_price' }, '{"avg_book_price":16.016000175476073}'],
        [{ min: 'book_price' }, '{"min_book_price":11.33}'],
        [{ max: 'book_price' }, '{"max_book_price":22.45}'],
        [{ sum: 'book_price' }, '{"sum_book_price":80.08000087738037}'],
        [{ groupBy: 'book_author' }, '{"book_author":"Arthur Conan Doyle","count":5}'],
      ])('%o in a URL gives %s', async (query, row) => {
        expect((await table.aggregate(query)).text).toContain(`"rows":[${row}]`);
      });

      test.each([
        ['select count(*) from books_vw where book_pub_year > 1900', '{"count(*)":1}'],
        ['select count(book_id) from books_vw', '{"count(book_id)":5}'],
        [
          'select book_author, count(*) as count from books_vw group by book_author',
          '{"book_author":"Arthur Conan Doyle","count":5}',
        ],
        ['select count(*) from books_vw;', '{"count(*)":5}'],
        ['select avg(book_price) from books_vw', '{"avg(book_price)":16.016000175476073}'],
        ['select min(book_price) from books_vw', '{"min(book_price)":11.33}'],
        ['select max(book_price) from books_vw', '{"max(book_price)":22.45}'],
        ['select sum(book_price) from books_vw', '{"sum(book_price)":80.08000087738037}'],
      ])('%s gives %s', async (text, row) => {
        expect((await table.sql(text, { views: { books_vw: table.fullName } })).text).toContain(
          `"rows":[${row}]`,
        );
      });

      const topThree = [
        { book_name: 'A sign of four', book_price: 22.45 },
        { book_name: 'The adventures of Sherlock Holmes', book_price: 19.83 },
        { book_name: 'The memoirs of Sherlock Holmes', book_price: 14.22 },
      ];

      test('reads the top three by price', async () => {
        expect(
          (await get({ select: 'book_name,book_price', orderBy: 'book_price desc', limit: 3 }))
            .rows,
        ).toEqual(topThree);
      });

      test('selects the top three by price', async () => {
        expect(
          (await sql('select book_name, book_price from books_vw order by book_price desc limit 3'))
            .rows,
        ).toEqual(topThree);
      });
    });

    describe('writing', () => {
      const remove = async (query) =>
        succeeded(await target.app().request('DELETE', `${table.path}/rows`, { query }));
      const empty = async () => {
        for (const { book_id } of await table.stored('book_id')) {
          await table.cql('DELETE FROM $table WHERE book_id = ?', [book_id]);
        }
      };

      beforeEach(async () => {
        await empty();
        await seed();
      });

      test.each([10000000, 900000])(
        'inserts four columns with consistency ALL and a TTL of %i',
        async (ttl) => {
          await empty();
          const answer = succeeded(await table.upsert(unpriced, { consistency: 'ALL', ttl }));
          expect(answer).toMatchObject({
            rowsWritten: 5,
            rowsRejected: 0,
            stats: { consistency: 'ALL' },
          });
          expect(await table.stored()).toEqual(withNullPrices);
          for (const { left } of await table.stored('ttl(book_name) AS left')) {
            expect(ttl - left).toBeLessThan(120);
          }
        },
      );

      test('inserts only the rows that do not exist', async () => {
        const rows = [
          { ...books[0], book_name: 'changed' },
          { ...books[0], book_id: 'b09999' },
        ];
        expect(succeeded(await table.upsert(rows, { ifNotExists: true }))).toMatchObject({
          rowsWritten: 1,
          rowsSkipped: 1,
        });
        expect(await table.stored()).toEqual([...books, rows[1]]);
      });

      test('upserts six rows, and leaves the prices', async () => {
        const author = { book_author: 'Sir Arthur Conan Doyle' };
        const sixth = {
          book_id: 'b09999',
          book_name: 'The return of Sherlock Holmes',
          book_pub_year: 1905,
          ...author,
        };
        succeeded(await table.upsert([...unpriced.map((book) => ({ ...book, ...author })), sixth]));
        expect(await table.stored()).toEqual([
          ...books.map((book) => ({ ...book, ...author })),
          { ...sixth, book_price: null },
        ]);
      });

      test('updates one price', async () => {
        const answer = await table.update({
          set: { book_price: '99.33' },
          where: "book_id = 'b00300' and book_pub_year = 1901",
        });
        expect(succeeded(answer)).toMatchObject({ rowsMatched: 1, rowsWritten: 1 });
        expect(await table.stored()).toEqual(books.with(2, { ...books[2], book_price: 99.33 }));
      });

      test.each([
        ["book_id = 'b01001'", ['b01001']],
        ['book_pub_year = 1887', ['b00001']],
        ['book_pub_year = 1891', []],
        ["book_id in ('b00001', 'b00023')", ['b00001', 'b00023']],
      ])('deletes where %s', async (where, gone: unknown[]) => {
        expect(await remove({ where })).toMatchObject({
          rowsMatched: gone.length,
          rowsDeleted: gone.length,
        });
        expect(await table.stored()).toEqual(books.filter((book) => !gone.includes(book.book_id)));
      });

      test('deletes all rows', async () => {
        expect(await remove({ all: true })).toMatchObject({ rowsMatched: 5, rowsDeleted: 5 });
        expect(await table.stored()).toEqual([]);
      });

      test('deletes one column from every row', async () => {
        await remove({ all: true, columns: 'book_price' });
        expect(await table.stored()).toEqual(withNullPrices);
      });
    });
  });
});
