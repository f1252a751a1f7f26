import { oneShelf } from '../data/books.js';
import { emptyLike } from '../data/dataset.js';
import { defineCase } from '../harness/bench.js';
import { measureMemoryOfJobs } from '../harness/memory-of-jobs.js';
import { formatRows } from '../harness/report.js';

export const onePartition = defineCase({
  name: 'one-partition',
  runs: 1,
  datasets: { source: oneShelf, target: emptyLike(oneShelf) },
  run(bench, tables) {
    const title = `Jobs on one partition of ${formatRows(tables.source.size)} rows`;
    return measureMemoryOfJobs(bench, title, tables);
  },
});
