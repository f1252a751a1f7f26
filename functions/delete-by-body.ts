import { app } from '@azure/functions';
import { services } from '../shared/app.js';
import { deleteByBodyEndpoint } from '../shared/http/endpoints/rows.js';
import { serve } from '../shared/http/serve.js';

app.http('deleteByBody', {
  route: 'tables/{keyspace}/{table}/delete',
  methods: ['POST'],
  authLevel: 'function',
  handler: serve(services, deleteByBodyEndpoint),
});
