import { fiveBooks } from '../data/books.js';
import { type Answer, requireAnswer } from '../harness/answers.js';
import { type Call, cellsOf } from '../harness/app.js';
import { defineCase, type Process } from '../harness/bench.js';
import type { Entrant } from '../harness/contest.js';
import { atMost, memoryGoal } from '../harness/goals.js';
import { sparkName } from '../peers/spark.js';

const BY_READ = 'Ringside (read)';
const BY_SQL = 'Ringside (SQL)';

export const coldStart = defineCase({
  name: 'cold-start',
  runs: 3,
  datasets: { table: fiveBooks },
  async run(bench, { table }) {
    const startSpark = await bench.setting.peers.sparkStarter();
    const expected = [...(await table.rows())];
    const columns = table.columnNames.join();

    function inNewProcess<Client extends Process & { stop(): Promise<void> }>(
      start: () => Promise<Client>,
      ask: (client: Client) => Promise<Answer>,
    ): Entrant {
      return async () => {
        const meter = await bench.startMeter();
        const client = await start();
        try {
          meter.addNewProcess(client.pid);
          const answer = await ask(client);
          const figures = await meter.read();
          requireAnswer(answer, expected);
          return figures;
        } finally {
          await client.stop();
        }
      };
    }

    const ringside = (call: Call) =>
      inNewProcess(
        () => bench.startApp(),
        (app) => app.call(call).then(cellsOf),
      );
    const sparkSql = `SELECT ${columns} FROM ${sparkName(table)}`;
    await bench.hold({
      title: 'From the start of the process to the first answer, five rows',
      entrants: {
        [BY_READ]: ringside({ path: `${table.path}/rows?select=${columns}` }),
        [BY_SQL]: ringside({
          path: 'aggregate',
          json: { sql: `SELECT ${columns} FROM ${table.fullName}` },
        }),
        Spark: startSpark && inNewProcess(startSpark, (spark) => spark.ask('sql', sparkSql)),
      },
      warmUps: [],
      goals: [BY_READ, BY_SQL].flatMap((name) => [
        atMost('wallSeconds', name, 1 / 8, 'Spark'),
        memoryGoal(name),
      ]),
    });
  },
});
