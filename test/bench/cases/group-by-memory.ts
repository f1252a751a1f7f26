import { shelves, tenTimesTheShelves } from '../data/books.js';
import { byAuthorPath, expectedByAuthor } from '../data/by-author.js';
import type { Table } from '../data/dataset.js';
import { type App, cellsOf } from '../harness/app.js';
import { defineCase } from '../harness/bench.js';
import { atMost, memoryGoal } from '../harness/goals.js';
import { formatRows } from '../harness/report.js';

export const groupByMemory = defineCase({
  name: 'group-by-memory',
  runs: 2,
  datasets: { small: shelves, large: tenTimesTheShelves },
  async run(bench, { small, large }) {
    const few = `${formatRows(small.size)} rows`;
    const many = `${formatRows(large.size)} rows`;
    const grouper = async (app: App, table: Table) =>
      bench.reader(app, await expectedByAuthor(table), () =>
        app.call({ path: byAuthorPath(table) }).then(cellsOf),
      );

    // Each size has a process of its own, since memory that one query took is kept for the next.
    const groupFew = await grouper(await bench.startApp(), small);
    const appForMany = await bench.startApp();
    await bench.hold({
      title: 'Group ten times the rows',
      entrants: { [few]: groupFew, [many]: await grouper(appForMany, large) },
      warmUps: [{ [few]: groupFew, [many]: await grouper(appForMany, small) }],
      goals: [atMost('peakMegabytes', many, 1.25, few), memoryGoal(many)],
    });
  },
});
