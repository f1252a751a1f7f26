import { app } from '@azure/functions';
import { services } from '../shared/app.js';
import { listJobsEndpoint } from '../shared/http/endpoints/jobs.js';
import { serve } from '../shared/http/serve.js';

// One template for this and jobsControl would overlap with that of jobsRead.
app.http('jobsControlList', {
  route: 'jobs',
  methods: ['GET'],
  authLevel: 'function',
  handler: serve(services, listJobsEndpoint),
});
