import { describe, expect, it } from 'vitest';
import { books, TTL } from './support/tables.js';
import { workbench } from './support/workbench.js';

const { match, planRows } = workbench(books);

describe('matching rows', () => {
  it('gives the numbers of the matching rows, and what was computed for each', async () => {
    const computed = [{ sql: 'book_pub_year + 1' }, { sql: 'BOOK_ID' }, { sql: 'ttl(book_name)' }];
    const matched = await match('books', { where: 'book_pub_year > 1892', computed });
    expect(matched.rows).toEqual([3, 4]);
    expect(matched.computed.rows).toEqual([
      ['1894', 'b00501', String(TTL)],
      ['1902', 'b00300', String(TTL)],
    ]);
    expect(matched.plan).toMatchObject({
      whereSelectors: [{ column: 'book_pub_year', of: 'value' }],
      computedTypes: [{ kind: 'int' }, { kind: 'text' }, { kind: 'int' }],
      bareColumns: [null, 'book_id', null],
      pushedFilters: ['book_pub_year > 1892'],
    });
  });

  it('needs no column for expressions that name none', async () => {
    const matched = await match('books', { where: 'true', computed: [{ sql: 'NULL' }] });
    expect(matched.plan.selectors).toEqual([]);
    expect(matched.computed.rows).toEqual([[null], [null], [null], [null], [null]]);
    expect((await match('books', {})).rows).toEqual([0, 1, 2, 3, 4]);
    expect((await match('books', { where: 'false' })).rows).toEqual([]);
  });

  it('computes nothing for a row that does not match', async () => {
    const computed = [{ sql: `CASE WHEN book_pub_year < 1901 THEN error('no') ELSE 1 END` }];
    expect((await match('books', { where: 'book_pub_year = 1901', computed })).rows).toEqual([4]);
  });

  it('lets a comment hide nothing but itself', async () => {
    expect((await match('books', { where: 'book_pub_year = 1887 -- ) OR (true' })).rows).toEqual([
      0,
    ]);
  });

  it.each([
    ['false) OR (true', 'invalid_sql'],
    ['true /*', 'invalid_sql'],
    ['', 'invalid_sql'],
    ['true, false', 'invalid_sql'],
    ['true; SELECT 1', 'forbidden_sql'],
    ['true; DROP TABLE books', 'forbidden_sql'],
    ['true UNION SELECT 1', 'forbidden_sql'],
    ['true LIMIT 1', 'forbidden_sql'],
    ['true GROUP BY ALL', 'forbidden_sql'],
    ['(SELECT true)', 'forbidden_sql'],
    ['count(*) > 0', 'forbidden_sql'],
    ['row_number() OVER () = 1', 'forbidden_sql'],
    ['unnest([true, true])', 'forbidden_sql'],
    ['COLUMNS(*) IS NULL', 'forbidden_sql'],
    [`current_setting('threads') > 0`, 'forbidden_sql'],
    ['"#row" = 0', 'unknown_column'],
  ])('refuses %s as a condition and as a value', async (text, code) => {
    await expect(planRows('books', { where: text })).rejects.toMatchObject({ code });
    await expect(planRows('books', { computed: [{ sql: text }] })).rejects.toMatchObject({ code });
  });

  it('places a mistake within the expression', async () => {
    await expect(planRows('books', { where: '1 < book_prise' })).rejects.toMatchObject({
      code: 'unknown_column',
      details: { position: 4, column: 'book_prise' },
    });
    await expect(planRows('books', { where: '1 < ) 2' })).rejects.toMatchObject({
      details: { position: 4 },
    });
  });
});
