import { app } from '@azure/functions';
import { services } from '../shared/app.js';
import { jobResultEndpoint, readJobEndpoint } from '../shared/http/endpoints/jobs.js';
import { serve } from '../shared/http/serve.js';

app.http('jobsRead', {
  route: 'jobs/{id}/{part?}',
  methods: ['GET'],
  authLevel: 'function',
  handler: serve(services, readJobEndpoint, jobResultEndpoint),
});
