import { app } from '@azure/functions';
import { services } from '../shared/app.js';

app.timer('snapshotSweeper', {
  schedule: '0 17 * * * *',
  useMonitor: false,
  handler: () => services().snapshots.sweep(Date.now()),
});
