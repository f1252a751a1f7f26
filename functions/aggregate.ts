import { app } from '@azure/functions';
import { services } from '../shared/app.js';
import { aggregateEndpoint } from '../shared/http/endpoints/aggregates.js';
import { serve } from '../shared/http/serve.js';

app.http('aggregate', {
  route: 'tables/{keyspace}/{table}/aggregate',
  methods: ['GET'],
  authLevel: 'function',
  handler: serve(services, aggregateEndpoint),
});
