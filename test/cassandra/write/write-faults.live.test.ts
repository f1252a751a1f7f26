import { beforeEach, describe, expect, it } from 'vitest';
import type { RowWrite } from '../../../shared/cassandra/row-write.js';
import { cellFromJson } from '../../../shared/values/encode.js';
import { parseType } from '../../../shared/values/type-text.js';
import { cql, createKeyspace } from '../../support/cassandra.js';
import {
  connectToStandIn,
  insert,
  int,
  makeTable,
  sorted,
  stored,
  upTo,
  writeAll,
} from '../support.js';

const keyspace = await createKeyspace();
const table = await makeTable(keyspace, '(id int PRIMARY KEY, v int, l list<int>)');
const counters = await makeTable(keyspace, '(id int PRIMARY KEY, n counter)');
const list = cellFromJson(parseType('list<int>'), [1, 2]);
const plainRows = (count) => upTo(count).map((id) => insert([int(id)], { v: int(id) }));
const storedIds = async () => sorted((await stored(table)).map(({ id }) => id));
const increment = (id) =>
  insert([int(id)], { n: cellFromJson({ kind: 'counter' }, 12) }, { action: 'increment' });

beforeEach(() => cql(`TRUNCATE ${keyspace}.${table.name}`));

describe('the writer on Cosmos DB', () => {
  it('sends one row a request, with a bound on those in flight for all lanes', async () => {
    const { standIn, open } = await connectToStandIn({ latencyMs: 20 });
    const { database } = await open({ maxRuPerSecond: 'max' });
    const rows = plainRows(1200);
    await Promise.all(
      upTo(4).map((lane) => writeAll(database, table, rows.slice(lane * 300, lane * 300 + 300))),
    );
    expect(standIn.counters()).toMatchObject({ requests: 1200, rowsWritten: 1200 });
    expect(standIn.counters().peakInFlight).toBeGreaterThan(4);
    expect(standIn.counters().peakInFlight).toBeLessThanOrEqual(128);
  });

  it('waits as long as a 429 says, and loses no row', async () => {
    const arrivals: number[] = [];
    const isThird = ({ kind, values }) => kind === 'write' && values[0].equals(int(3));
    const onRequest = (request) => void (isThird(request) && arrivals.push(performance.now()));
    const { standIn, open } = await connectToStandIn({ retryAfterMs: 150, onRequest });
    standIn.injectFault({ kind: 'overloaded', when: isThird, times: 3 });
    const { database, run } = await open();
    await writeAll(database, table, plainRows(20));
    expect(await storedIds()).toEqual(upTo(20));
    expect(run.stats.throttled).toBe(3);
    expect(arrivals).toHaveLength(4);
    for (const retry of [1, 2, 3]) {
      expect(arrivals[retry]! - arrivals[retry - 1]!).toBeGreaterThanOrEqual(149);
    }
  });

  it('writes every row through random faults', async () => {
    const { standIn, open } = await connectToStandIn({ seed: 4 });
    const kind = [
      'drop',
      'timeout',
      'unavailable',
      'write_failure',
      'unprepared',
      'applied_then_drop',
    ] as const;
    const fault = standIn.injectFault({ kind: [...kind], rate: 0.05 });
    await writeAll(
      (await open()).database,
      table,
      upTo(400).map((id) => insert([int(id)], { l: list })),
    );
    expect(fault.hits).toBeGreaterThan(10);
    expect((await stored(table)).map(({ l }) => l)).toEqual(Array(400).fill([1, 2]));
  });

  describe.each(['applied_then_timeout', 'applied_then_drop'] as const)('after %s', (kind) => {
    const conditional: RowWrite = {
      ...insert([int(1)], { l: list }),
      condition: { kind: 'absent' },
    };
    it.each([
      ['a counter', counters, increment(kind.length)],
      ['a conditional write', table, conditional],
      [
        'a list at a fixed timestamp',
        table,
        insert([int(1)], { l: list }, { timestamp: 2n ** 52n }),
      ],
    ])('does not repeat %s', async (_what, target, write) => {
      const { standIn, open } = await connectToStandIn({ defaultCellLevelMetadata: true });
      standIn.injectFault({ kind });
      const { database, run } = await open();
      await expect(writeAll(database, target, [write])).rejects.toMatchObject({
        code: 'outcome_unknown',
      });
      expect(standIn.counters().rowsWritten).toBe(1);
      expect(run.changed).toBe('unknown');
    });
  });

  it('repeats a counter that was throttled, since that changed nothing', async () => {
    const { standIn, open } = await connectToStandIn();
    standIn.injectFault({ kind: 'overloaded' });
    await writeAll((await open()).database, counters, [increment(1)]);
    expect((await stored(counters)).find(({ id }) => id === 1).n.toNumber()).toBe(12);
  });

  it('refuses timestamps early where the table cannot keep them, naming the options', async () => {
    const { standIn, open } = await connectToStandIn();
    const { database, run } = await open();
    const writes = upTo(2000).map((id) => insert([int(id)], { v: int(1) }, { timestamp: 5000n }));
    await expect(writeAll(database, table, writes)).rejects.toMatchObject({
      code: 'unsupported',
      message: expect.stringMatching(
        /level_timestamp=.*level_timestamp_tombstones=.*level_timetolive=/,
      ),
    });
    expect(standIn.counters().requests).toBeLessThanOrEqual(128);
    expect(run.changed).toBe('none');
  });

  it('deletes by whole key only', async () => {
    const clustered = await makeTable(keyspace, '(p int, c int, PRIMARY KEY (p, c))');
    const { database } = await (await connectToStandIn({ allowPartitionDeletes: true })).open();
    const wholePartition = insert([int(1)], {}, { action: 'delete' });
    await expect(writeAll(database, clustered, [wholePartition])).rejects.toMatchObject({
      code: 'unsupported',
    });
  });

  it('reports all that was written before it fails, and frees the keys of the rest', async () => {
    const { standIn, open } = await connectToStandIn({ latencyMs: 5 });
    standIn.injectFault({ kind: 'timeout', when: /IF NOT EXISTS/ });
    const { database, run } = await open();
    const rows = plainRows(600);
    const doomed: RowWrite = { ...rows[50]!, condition: { kind: 'absent' } };
    const reported = new Set<number>();
    const writes = [...rows.with(50, doomed), ...rows];
    const writing = database.write(table, writes, (index) => reported.add(index % 600));
    await expect(writing).rejects.toMatchObject({ code: 'outcome_unknown' });
    expect(await storedIds()).toEqual(sorted([...reported]));
    expect(reported.size).toBeLessThan(600);
    expect(run.changed).toBe('some');

    await writeAll(database, table, rows);
    expect(await storedIds()).toEqual(upTo(600));
  });

  it('stops when cancelled, and says that an unanswered write is in doubt', async () => {
    const { standIn, open } = await connectToStandIn();
    const fault = standIn.injectFault({ kind: 'hang', times: Infinity });
    const caller = new AbortController();
    const { database, run } = await open({}, { signal: caller.signal });
    const writing = writeAll(database, table, plainRows(1000));
    await expect.poll(() => fault.hits).toBeGreaterThan(0);
    caller.abort();
    await expect(writing).rejects.toMatchObject({ code: 'cancelled' });
    expect(run.changed).toBe('unknown');
  });
});
