import { app } from '@azure/functions';
import { services } from '../shared/app.js';
import { readByBodyEndpoint } from '../shared/http/endpoints/rows.js';
import { serve } from '../shared/http/serve.js';

app.http('readByBody', {
  route: 'tables/{keyspace}/{table}/read',
  methods: ['POST'],
  authLevel: 'function',
  handler: serve(services, readByBodyEndpoint),
});
