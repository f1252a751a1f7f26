import { join } from 'node:path';
import type { Bench } from './bench.js';
import { memoryGoal } from './goals.js';
import { exporter, type Transfer, writer } from './moving-rows.js';

/** Copies and exports a table as jobs, each in a new process. The export's download counts too. */
export async function measureMemoryOfJobs(bench: Bench, title: string, transfer: Transfer) {
  const { source, target } = transfer;
  const copyingApp = await bench.startApp(await bench.startStorage());
  const exportingApp = await bench.startApp(await bench.startStorage());
  const json = { from: source.fullName, to: target.fullName };
  await bench.hold({
    title,
    entrants: {
      copy: writer(bench, copyingApp, transfer, () => copyingApp.runJob({ path: 'copy', json })),
      export: exporter(bench, exportingApp, source, async (folder) => {
        const path = await exportingApp.runJob({ path: `${source.path}/rows?format=csv` });
        await exportingApp.download({ path }, join(folder, 'rows.csv'));
      }),
    },
    warmUps: [],
    goals: [memoryGoal('copy'), memoryGoal('export')],
  });
}
