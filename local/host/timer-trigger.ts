import type { Cron } from 'croner';
import type { AppFunction } from './app-functions.js';
import { expandSettings } from './host-settings.js';
import { parseNcrontab } from './ncrontab.js';
import type { Worker } from './worker.js';

export class TimerTrigger {
  private readonly cron: Cron;
  private lastRun: Promise<unknown> = Promise.resolve();
  private unfinishedRuns = 0;

  constructor(
    private readonly worker: Worker,
    readonly target: AppFunction,
  ) {
    this.cron = parseNcrontab(expandSettings(target.trigger.schedule ?? ''));
  }

  start(): void {
    if (this.target.trigger.runOnStartup) this.fire();
    this.cron.schedule(() => {
      if (this.unfinishedRuns === 0) this.fire();
    });
  }

  stop(): void {
    this.cron.stop();
  }

  /** Runs never overlap: this one starts when the one before it has ended. */
  fire(): void {
    const timer = { Schedule: { AdjustForDST: true }, ScheduleStatus: null, IsPastDue: false };
    this.unfinishedRuns++;
    this.lastRun = this.lastRun
      .then(() => this.worker.invoke(this.target, { data: { json: JSON.stringify(timer) } }))
      .finally(() => this.unfinishedRuns--);
  }
}
