import { app } from '@azure/functions';
import { services } from '../shared/app.js';
import { dropKeyspaceEndpoint, putKeyspaceEndpoint } from '../shared/http/endpoints/schema.js';
import { serve } from '../shared/http/serve.js';

app.http('schemaWriteKeyspace', {
  route: 'keyspaces/{keyspace}',
  methods: ['PUT', 'DELETE'],
  authLevel: 'function',
  handler: serve(services, putKeyspaceEndpoint, dropKeyspaceEndpoint),
});
