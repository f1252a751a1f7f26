import { emptyLike } from '../data/dataset.js';
import { documents } from '../data/documents.js';
import { defineCase } from '../harness/bench.js';
import { measureMemoryOfJobs } from '../harness/memory-of-jobs.js';
import { formatRows } from '../harness/report.js';

export const bigRows = defineCase({
  name: 'big-rows',
  runs: 1,
  datasets: { source: documents, target: emptyLike(documents) },
  run: (bench, tables) =>
    measureMemoryOfJobs(bench, `Jobs on ${formatRows(tables.source.size)} rows of 500 kB`, tables),
});
