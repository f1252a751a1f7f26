import { beforeAll, describe, expect, it } from 'vitest';
import { cql, createKeyspace } from '../../support/cassandra.js';
import { chargeOf, pagesOf, start } from './support.js';

const MIN = -(2n ** 63n);
const MAX = 2n ** 63n - 1n;
const ids = Array.from({ length: 200 }, (_, id) => id);
const sortedIds = (pages: { rows: any[] }[]) =>
  pages.flatMap((page) => page.rows.map((row) => row.id)).sort((a, b) => a - b);

let table: string;

beforeAll(async () => {
  table = `${await createKeyspace()}.t`;
  await cql(`CREATE TABLE ${table} (id int PRIMARY KEY, m map<text, frozen<tuple<int, text>>>)`);
  await Promise.all(ids.map((id) => cql(`INSERT INTO ${table} (id) VALUES (?)`, [id])));
});

describe('tokens of the Cosmos stand-in', () => {
  it("are the bitwise NOT of Cassandra's", async () => {
    const { client } = await start();
    const select = `SELECT m, token(id) AS t FROM ${table} WHERE id = 7`;
    const own = BigInt((await cql(select)).rows[0]!.t.toString());
    expect((await client.execute(select)).rows[0]!.t.toString()).toBe(String(~own));
  });

  it.each(['>', '>=', '<', '<=', '='])(
    'select by %s exactly, bound or literal',
    async (operator) => {
      const { client } = await start();
      const { rows } = await client.execute(`SELECT id, token(id) AS t FROM ${table}`);
      const tokenOf = (row: any) => BigInt(row.t.toString());
      const signs = { '>': [1], '>=': [0, 1], '<': [-1], '<=': [-1, 0], '=': [0] }[operator]!;
      for (const bound of [MIN, 0n, tokenOf(rows[50]), MAX]) {
        const wanted = rows.filter((row) =>
          signs.includes(Math.sign(Number(tokenOf(row) - bound))),
        );
        const select = `SELECT id FROM ${table} WHERE token(id) ${operator}`;
        const byMarker = await pagesOf(client, `${select} ?`, [String(bound)]);
        const byLiteral = await client.execute(`${select} ${bound}`, [], { prepare: false });
        expect(sortedIds(byMarker)).toEqual(sortedIds([{ rows: wanted }]));
        expect(sortedIds([byLiteral])).toEqual(sortedIds([{ rows: wanted }]));
      }
    },
  );

  it('cut the ring into ranges that hold each row once', async () => {
    const { client } = await start();
    const bounds = [MIN, -(2n ** 62n), 5n, 2n ** 62n, MAX].map(String);
    const select = `SELECT id FROM ${table} WHERE token(id) > ? AND token(id) <= ?`;
    const ranges = bounds
      .slice(1)
      .map((upTo, at) => pagesOf(client, select, [bounds[at], upTo], 9));
    expect(sortedIds((await Promise.all(ranges)).flat())).toEqual(ids);
  });
});

describe('pages of the Cosmos stand-in', () => {
  it('follow a script', async () => {
    const { client } = await start({ pages: [0, 1, 0, 0] });
    const pages = await pagesOf(client, `SELECT id FROM ${table}`);
    expect(pages.map((page) => page.rowLength)).toEqual([0, 1, 0, 0, 199]);
    expect(sortedIds(pages)).toEqual(ids);
  });

  it('are now and then short or empty by default, and lose no row', async () => {
    const { client } = await start({ pages: undefined, seed: 3 });
    const pages = await pagesOf(client, `SELECT id FROM ${table}`, [], 2);
    expect(new Set(pages.slice(0, -2).map((page) => page.rowLength))).toEqual(new Set([0, 1, 2]));
    expect(sortedIds(pages)).toEqual(ids);
  });

  it('carry charges that add up to its own total', async () => {
    const { standIn, client } = await start();
    const pages = await pagesOf(client, `SELECT id FROM ${table}`, [], 150);
    const lookUp = await client.execute(`SELECT id FROM ${table} WHERE id = ?`, [1]);
    expect([...pages, lookUp].map(chargeOf)).toEqual([152, 52, 1]);
    expect(standIn.traffic(table)).toMatchObject({
      requests: 3,
      requestCharge: 205,
      rowsRead: 201,
    });
  });

  it('can fail on one page of a query', async () => {
    const { standIn, client } = await start();
    const fault = standIn.injectFault({ kind: 'timeout', when: ({ page }) => page === 2 });
    const scan = () => pagesOf(client, `SELECT id FROM ${table}`, [], 50);
    await expect(scan()).rejects.toMatchObject({ code: 0x1200 });
    expect(sortedIds(await scan())).toEqual(ids);
    expect(fault.hits).toBe(1);
  });
});
