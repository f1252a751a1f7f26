import { app } from '@azure/functions';
import { services } from '../shared/app.js';
import { deleteEndpoint } from '../shared/http/endpoints/rows.js';
import { serve } from '../shared/http/serve.js';

app.http('delete', {
  route: 'tables/{keyspace}/{table}/rows',
  methods: ['DELETE'],
  authLevel: 'function',
  handler: serve(services, deleteEndpoint),
});
