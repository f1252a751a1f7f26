import { BUDGET_SHARE, type Observed, type Trial } from './trial.js';

const WARM_UP_MS = 5000;
const WINDOW_MS = 10_000;

export interface Target {
  name: string;
  /** NaN where the run was too short to tell, which is a miss. */
  figure: number;
  /** The figure as it is shown. */
  text: string;
  goal: string;
  passed: boolean;
}

const percent = (share: number) => `${(share * 100).toFixed(1)}%`;

function atLeast(name: string, figure: number, goal: number): Target {
  return {
    name,
    figure,
    text: percent(figure),
    goal: `>= ${percent(goal)}`,
    passed: figure >= goal,
  };
}

function under(name: string, figure: number, goal: number): Target {
  return { name, figure, text: percent(figure), goal: `< ${percent(goal)}`, passed: figure < goal };
}

function exactly(name: string, figure: number, goal: number): Target {
  return { name, figure, text: String(figure), goal: `= ${goal}`, passed: figure === goal };
}

function paceTargets({ setting, throughput }: Trial, observed: Observed): Target[] {
  const { timeline, neighbour, answeredAt } = observed;
  const { start, end } = timeline;
  switch (setting) {
    case 'max': {
      const warm = start + WARM_UP_MS;
      const throttled =
        timeline.count('throttled', warm, end) / timeline.count('requests', warm, end);
      return [
        atLeast('capacity used', timeline.ruPerSecond(start, end) / throughput, 0.9),
        under('throttled after 5 s', throttled, 0.02),
      ];
    }
    case 'budget': {
      const rates = timeline.ratesOver(WINDOW_MS);
      const shares =
        rates.length > 0 ? rates.map((rate) => rate / (throughput * BUDGET_SHARE)) : [NaN];
      return [
        under('of the budget, fastest 10 s', Math.max(...shares), 1.05),
        atLeast('of the budget, slowest 10 s', Math.min(...shares), 0.95),
      ];
    }
    case 'none': {
      const midway = neighbour.requests[0]?.at ?? end;
      const late = neighbour.requests.filter(
        ({ at }) => at >= midway + WINDOW_MS && at < answeredAt,
      );
      const throttled = late.filter((request) => request.throttled).length / late.length;
      return [
        atLeast('idle capacity used', timeline.ruPerSecond(start, midway) / throughput, 0.6),
        under('second client throttled after 10 s', throttled, 0.05),
      ];
    }
  }
}

/** `found` is what the scan answered, or what Cassandra holds after the write. */
export function judge(
  trial: Trial,
  observed: Observed,
  found: { count: number; sum: number },
): Target[] {
  const { answer, timeline, neighbour } = observed;
  return [
    exactly('rows', found.count, trial.rows),
    exactly('sum of values', found.sum, (trial.rows * (trial.rows - 1)) / 2),
    exactly(
      'stats.requestCharge',
      answer.stats.requestCharge,
      timeline.total - neighbour.requestCharge,
    ),
    ...paceTargets(trial, observed),
  ];
}
