import type { Run } from '../../core/run.js';
import type { Settings } from '../../core/settings.js';
import type { Usage } from '../database.js';
import type { TableName } from '../table-schema.js';
import type { Pace } from './pace.js';

export type { Pace, PacedRequest, Ticket } from './pace.js';

export class Pacers {
  constructor(private readonly settings: Pick<Settings, 'maxRuPerSecond'>) {}

  forRun(_table: TableName, usage: Usage, run: Run): Pace {
    const budget = typeof usage.maxRuPerSecond === 'number' ? usage.maxRuPerSecond : Infinity;
    const share = usage.share ?? 1;
    const ruPerMs = (Math.min(budget, this.settings.maxRuPerSecond ?? Infinity) * share) / 1000;
    const rowsPerMs = ((usage.maxRowsPerSecond ?? Infinity) * share) / 1000;
    let nextAt = 0;
    const delay = (milliseconds: number) => {
      nextAt = Math.max(nextAt, run.clock.now()) + milliseconds;
    };
    return {
      pageRows: (wanted) => wanted,
      async admit() {
        run.signal.throwIfAborted();
        while (nextAt > run.clock.now())
          await run.clock.sleep(nextAt - run.clock.now(), run.signal);
        return {
          done: ({ charge, rows }) => delay(Math.max((charge ?? 0) / ruPerMs, rows / rowsPerMs)),
          throttled: (retryAfterMs = 100) => delay(retryAfterMs),
          failed: () => undefined,
        };
      },
    };
  }
}
