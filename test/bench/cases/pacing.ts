import { defineCase } from '../harness/bench.js';
import { progress } from '../harness/contest.js';
import { runPacingBenchmark } from '../pacing/pacing-benchmark.js';

/** Too short to judge the pace, but it shows that the trials run and that their answers are right. */
const BRIEF = { seconds: 1, throughputs: [400] };

export const pacing = defineCase({
  name: 'pacing',
  runs: 1,
  datasets: {},
  async run({ setting }) {
    const { host, port } = setting.cassandra;
    const result = await runPacingBenchmark({
      cassandra: { host, port },
      print: progress,
      ...(setting.options.scale < 0.1 ? BRIEF : {}),
    });
    setting.results.addPacing(result);
    const targets = result.cases.flatMap((trial) => trial.targets);
    const wrong = targets.find(({ goal, passed }) => goal.startsWith('=') && !passed);
    if (wrong) throw new Error(`"${wrong.name}" is ${wrong.text}, and not ${wrong.goal}.`);
  },
});
