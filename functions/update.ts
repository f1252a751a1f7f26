import { app } from '@azure/functions';
import { services } from '../shared/app.js';
import { updateEndpoint } from '../shared/http/endpoints/rows.js';
import { serve } from '../shared/http/serve.js';

app.http('update', {
  route: 'tables/{keyspace}/{table}/rows',
  methods: ['PATCH'],
  authLevel: 'function',
  handler: serve(services, updateEndpoint),
});
