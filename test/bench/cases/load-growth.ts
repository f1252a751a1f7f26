import { books, noBooks, tenthOfBooks } from '../data/books.js';
import { writeCsv } from '../data/csv.js';
import type { Table } from '../data/dataset.js';
import { defineCase } from '../harness/bench.js';
import { atMost } from '../harness/goals.js';
import { writer } from '../harness/moving-rows.js';
import { formatRows } from '../harness/report.js';

export const loadGrowth = defineCase({
  name: 'load-growth',
  runs: 1,
  datasets: { table: books, tenth: tenthOfBooks, target: noBooks },
  async run(bench, { table, tenth, target }) {
    const folder = await bench.newFolder();
    const few = `${formatRows(tenth.size)} rows`;
    const many = `${formatRows(table.size)} rows`;

    // Each size has a process of its own, since memory that one load took is kept for the next.
    const apps = { few: await bench.startApp(), many: await bench.startApp() };
    async function loader(size: keyof typeof apps, source: Table) {
      const upsert = { path: `${target.path}/rows`, csvFile: await writeCsv(source, folder) };
      return writer(bench, apps[size], { source, target }, () => apps[size].call(upsert));
    }

    const loadFew = await loader('few', tenth);
    await bench.hold({
      title: 'Load ten times the rows',
      entrants: { [few]: loadFew, [many]: await loader('many', table) },
      warmUps: [{ [few]: loadFew, [many]: await loader('many', tenth) }],
      goals: [atMost('wallSeconds', many, 12, few), atMost('peakMegabytes', many, 1.25, few)],
    });
  },
});
