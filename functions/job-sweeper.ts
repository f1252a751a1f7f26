import { app } from '@azure/functions';
import { services } from '../shared/app.js';
import { jobStore } from '../shared/jobs/store.js';
import { sweepJobs } from '../shared/jobs/sweep.js';

app.timer('jobSweeper', {
  schedule: '30 * * * * *',
  // A sweep that was missed needs no making up for.
  useMonitor: false,
  async handler() {
    if (services().storage) await sweepJobs(jobStore(services()));
  },
});
