import { books } from '../data/books.js';
import { byAuthorPath, expectedByAuthor } from '../data/by-author.js';
import { cellsOf } from '../harness/app.js';
import { defineCase } from '../harness/bench.js';
import { atLeast } from '../harness/goals.js';
import { formatRows } from '../harness/report.js';

export const snapshot = defineCase({
  name: 'snapshot',
  runs: 5,
  datasets: { table: books },
  async run(bench, { table }) {
    // As in a deployment, each query asks the storage account whether its snapshot still holds.
    const app = await bench.startApp(await bench.startStorage());
    const expected = await expectedByAuthor(table);
    const path = byAuthorPath(table);
    const entrants = {
      scan: bench.reader(app, expected, () => app.call({ path }).then(cellsOf)),
      snapshot: bench.reader(app, expected, async () => {
        const answer = await app.call({ path: `${path}&maxAge=3600` });
        if (answer.stats.snapshotAgeSeconds === undefined) throw new Error('No snapshot was used.');
        return cellsOf(answer);
      }),
    };
    await bench.hold({
      title: `Count and average by author again, on a snapshot of ${formatRows(table.size)} books`,
      entrants,
      warmUps: [entrants, { snapshot: entrants.snapshot }],
      goals: [atLeast('wallSeconds', 'scan', 30, 'snapshot')],
    });
  },
});
