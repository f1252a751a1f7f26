import { app } from '@azure/functions';
import { state, waitAtGate } from '../state.js';

app.timer('tick', {
  schedule: '%TICK_SCHEDULE%',
  async handler(timer) {
    state.events.push(`tick, past due: ${timer.isPastDue}`);
    await waitAtGate();
  },
});

app.timer('clock', { schedule: '* * * * * *', handler: () => void state.events.push('second') });

app.storageQueue('work', {
  queueName: 'work',
  connection: 'AzureWebJobsStorage',
  async handler(message, { triggerMetadata }) {
    state.deliveries.push({ message, count: triggerMetadata.dequeueCount, at: Date.now() });
    if (message.wait) await waitAtGate();
    if (message.fail) throw new Error('failed on purpose');
  },
});
