import { describe, expect, it } from 'vitest';
import { SharedFilter } from '../../shared/sql/execution/shared-filter.js';
import { RowPage } from '../../shared/values/row-page.js';

const pageOf = (...values: number[]) =>
  RowPage.of(
    values.map((value) => [Buffer.of(value)]),
    1,
  );

const valuesOf = (page: RowPage) => page.rows().map(([cell]) => cell![0]!);

/** It keeps the odd values, and names them last first. A 0 fails the statement. */
function oddFilter(isPushed = false) {
  const statements: number[][] = [];
  const shared = new SharedFilter((pages) => {
    const values = pages.flatMap(valuesOf);
    statements.push(values);
    if (values.includes(0)) return Promise.reject(new Error('Division by zero.'));
    const odd = [...values.keys()].filter((row) => values[row]! % 2 === 1);
    return Promise.resolve(odd.reverse());
  }, isPushed);

  /** A lane that reads until it is told how its batch ends. */
  function lane() {
    let end!: (pages: RowPage[] | Promise<never>) => void;
    const read = new Promise<RowPage[]>((resolve) => (end = resolve));
    async function* batch() {
      yield* await read;
    }
    const kept = shared
      .filter(batch())
      .then((filtered) => filtered.map(({ page, rows }) => valuesOf(page.pick(rows))));
    return { end, kept };
  }
  return { shared, statements, lane };
}

describe('a filter that lanes share', () => {
  it('runs once half of the lanes wait, and gives each its own rows in their order', async () => {
    const { statements, lane } = oddFilter();
    const [a, b, c, d] = [lane(), lane(), lane(), lane()];

    a.end([pageOf(1, 2, 3), pageOf(), pageOf(4)]);
    b.end([pageOf(5), pageOf(6, 7, 9)]);
    expect(await a.kept).toEqual([[1, 3], [], []]);
    expect(await b.kept).toEqual([[5], [7, 9]]);
    expect(statements).toHaveLength(1);

    c.end([]);
    d.end([pageOf(11)]);
    expect([await c.kept, await d.kept]).toEqual([[], [[11]]]);
    expect(statements).toHaveLength(2);
  });

  it('takes together the batches that came while a statement ran', async () => {
    const { statements, lane } = oddFilter();
    const lanes = [lane(), lane(), lane(), lane()];

    lanes.forEach(({ end }, at) => end([pageOf(at + 1)]));

    expect(await Promise.all(lanes.map(({ kept }) => kept))).toEqual([[[1]], [[]], [[3]], [[]]]);
    expect(statements).toEqual([
      [1, 2],
      [3, 4],
    ]);
  });

  it('leaves no lane waiting for those that fail', async () => {
    const { lane } = oddFilter();
    const [waiting, ...others] = [lane(), lane(), lane()];

    waiting.end([pageOf(1)]);
    for (const other of others) other.end(Promise.reject(new Error('Timed out.')));

    await Promise.all(others.map(({ kept }) => expect(kept).rejects.toThrow('Timed out')));
    expect(await waiting.kept).toEqual([[1]]);
  });

  const odd = (count: number) => new Array<number>(count).fill(1);
  it.each([
    {
      when: 'the database had it, and many rows all pass',
      isPushed: true,
      values: odd(100),
      isNeeded: false,
    },
    {
      when: 'the database has let a row through',
      isPushed: true,
      values: [...odd(100), 2],
      isNeeded: true,
    },
    { when: 'only a few rows have passed', isPushed: true, values: odd(5), isNeeded: true },
    {
      when: 'the database did not have all of it',
      isPushed: false,
      values: odd(100),
      isNeeded: true,
    },
  ])('is needed further ($isNeeded) where $when', async ({ isPushed, values, isNeeded }) => {
    const { shared, lane } = oddFilter(isPushed);
    const { end, kept } = lane();

    end([pageOf(...values)]);
    await kept;

    expect(shared.isNeeded).toBe(isNeeded);
  });

  it('fails each lane of a statement that fails', async () => {
    const { lane } = oddFilter();
    const lanes = [lane(), lane(), lane(), lane()].slice(0, 2);

    lanes.forEach(({ end }, value) => end([pageOf(value)]));

    await Promise.all(lanes.map(({ kept }) => expect(kept).rejects.toThrow('Division')));
  });
});
