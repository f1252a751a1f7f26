import { app } from '@azure/functions';
import { services } from '../shared/app.js';
import { readEndpoint } from '../shared/http/endpoints/rows.js';
import { serve } from '../shared/http/serve.js';

app.http('read', {
  route: 'tables/{keyspace}/{table}/rows',
  methods: ['GET'],
  authLevel: 'function',
  handler: serve(services, readEndpoint),
});
