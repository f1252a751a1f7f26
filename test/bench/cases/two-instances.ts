import { tenthOfBooks } from '../data/books.js';
import { byAuthorPath, expectedByAuthor } from '../data/by-author.js';
import { requireAnswer } from '../harness/answers.js';
import { type App, cellsOf } from '../harness/app.js';
import { defineCase } from '../harness/bench.js';
import type { Entrant } from '../harness/contest.js';
import { atLeast } from '../harness/goals.js';
import { formatRows } from '../harness/report.js';

// Short, slow pages make the job wait for the database, and not for the cores that all share here.
const LATENCY_MS = 100;
const PAGE_ROWS = 100;

export const twoInstances = defineCase({
  name: 'two-instances',
  runs: 1,
  datasets: { table: tenthOfBooks },
  async run(bench, { table }) {
    const pages = new Array<number>(Math.ceil(table.size / PAGE_ROWS)).fill(PAGE_ROWS);
    const standIn = await bench.startStandIn({ latencyMs: LATENCY_MS, pages });
    const expected = await expectedByAuthor(table);
    const path = `${byAuthorPath(table)}&connection=cosmos&maxRuPerSecond=max`;

    async function deployment(instances: number): Promise<Entrant> {
      const settings = { ...standIn, ...(await bench.startStorage()) };
      const apps: App[] = [];
      while (apps.length < instances) apps.push(await bench.startApp(settings));
      // A job on no rows would not reach every instance, so each is warmed by a query of its own.
      const warmUp = `${byAuthorPath(table)}&connection=cosmos&where=book_id='none'`;
      for (const app of apps) await app.call({ path: warmUp });

      return async () => {
        const meter = await bench.startMeter(...apps);
        const result = await apps[0]!.runJob({ path });
        const figures = await meter.read();
        requireAnswer(cellsOf(await apps[0]!.call({ path: result })), expected);
        return figures;
      };
    }

    await bench.hold({
      title: `A job on ${formatRows(table.size)} books, through the stand-in at ${LATENCY_MS} ms for each page of ${PAGE_ROWS}`,
      entrants: { 'one instance': await deployment(1), 'two instances': await deployment(2) },
      warmUps: [],
      goals: [atLeast('wallSeconds', 'one instance', 1.7, 'two instances')],
    });
  },
});
