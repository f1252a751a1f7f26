import { ownKeyspace, upTo } from '../data/own-keyspace.js';
import type { Call } from '../harness/app.js';
import { defineCase } from '../harness/bench.js';
import type { Entrant } from '../harness/contest.js';
import type { Goal } from '../harness/goals.js';

const TABLE = 'tables/bench_budget/orders';
/** A job spends nothing in the second or two of its start and end, and changes turns after 30 s. */
const SECONDS = { job: 60, inline: 10, brief: 0.2 };
const RU_PER_SECOND = 5000;
const ROWS_PER_SECOND = 900;

interface Spent {
  stats: { elapsedMs: number; requestCharge: number };
}

/** How much of a budget is used, over the whole of a request or a job. */
export const budgetUse = defineCase({
  name: 'budget-use',
  runs: 1,
  datasets: {},
  async run(bench) {
    const cql = await ownKeyspace(bench, 'bench_budget');
    await cql('CREATE TABLE bench_budget.orders (id int PRIMARY KEY, total int)');
    const standIn = await bench.startStandIn();
    const app = await bench.startApp({ ...standIn, ...(await bench.startStorage()) });
    const rowsFor = (seconds: number) => {
      const count = (bench.isBrief ? SECONDS.brief : seconds) * ROWS_PER_SECOND;
      return upTo(count).map((id) => ({ id, total: id }));
    };

    const inline = (call: Call) => app.call<Spent>(call);
    async function asJob(call: Call): Promise<Spent> {
      const result = await app.runJob(call);
      return inline({ path: result.replace(/\/result$/, '') });
    }

    /** `secondsOf` gives how long the budget takes to pay for what was spent. */
    function entrant(
      send: () => Promise<Spent>,
      secondsOf: (stats: Spent['stats']) => number,
    ): Entrant {
      return async () => {
        const meter = await bench.startMeter(app);
        const { stats } = await send();
        const budgetPercent = (100 * secondsOf(stats)) / (stats.elapsedMs / 1000);
        return { ...(await meter.read()), budgetPercent };
      };
    }

    const load = (seconds: number) => ({
      path: `${TABLE}/rows?connection=cosmos&maxRuPerSecond=${RU_PER_SECOND}`,
      json: rowsFor(seconds),
    });
    const scan = { path: `${TABLE}/aggregate?sum=total&maxRowsPerSecond=${ROWS_PER_SECOND}` };
    const byCharge = (stats: Spent['stats']) => stats.requestCharge / RU_PER_SECOND;
    // The sample that sizes the slices is outside the budget, so only the table's rows count.
    const byRows = () => rowsFor(SECONDS.job).length / ROWS_PER_SECOND;
    const entrants = {
      'load inline': entrant(() => inline(load(SECONDS.inline)), byCharge),
      'load as a job': entrant(() => asJob(load(SECONDS.job)), byCharge),
      'scan as a job': entrant(() => asJob(scan), byRows),
    };
    await bench.hold({
      title: `${RU_PER_SECOND} RU/s through the Cosmos DB stand-in, and ${ROWS_PER_SECOND} rows a second`,
      entrants,
      warmUps: [
        {
          load: entrant(() => asJob(load(SECONDS.brief)), byCharge),
          scan: entrant(() => asJob(scan), byRows),
        },
      ],
      goals: Object.keys(entrants).flatMap((of): Goal[] => [
        { figure: 'budgetPercent', of, relation: 'at least', bound: 95 },
        { figure: 'budgetPercent', of, relation: 'at most', bound: 101 },
      ]),
    });
  },
});
