import { app } from '@azure/functions';
import { services } from '../shared/app.js';
import { removeExpiredRuns } from '../shared/reports/history.js';
import { reportStore } from '../shared/reports/store.js';

app.timer('reportCleaner', {
  schedule: '0 17 * * * *',
  useMonitor: false,
  async handler() {
    if (services().storage) await removeExpiredRuns(reportStore(services()));
  },
});
