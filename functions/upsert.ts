import { app } from '@azure/functions';
import { services } from '../shared/app.js';
import { upsertEndpoint } from '../shared/http/endpoints/rows.js';
import { serve } from '../shared/http/serve.js';

app.http('upsert', {
  route: 'tables/{keyspace}/{table}/rows',
  methods: ['POST'],
  authLevel: 'function',
  handler: serve(services, upsertEndpoint),
});
