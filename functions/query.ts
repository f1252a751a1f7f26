import { app } from '@azure/functions';
import { services } from '../shared/app.js';
import { queryEndpoint } from '../shared/http/endpoints/aggregates.js';
import { serve } from '../shared/http/serve.js';

app.http('query', {
  route: 'aggregate',
  methods: ['POST'],
  authLevel: 'function',
  handler: serve(services, queryEndpoint),
});
