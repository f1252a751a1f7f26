import { app } from '@azure/functions';
import { services } from '../shared/app.js';
import {
  describeTableEndpoint,
  listKeyspaceTablesEndpoint,
  listTablesEndpoint,
} from '../shared/http/endpoints/schema.js';
import { serve } from '../shared/http/serve.js';

app.http('schemaRead', {
  route: 'tables/{keyspace?}/{table?}',
  methods: ['GET'],
  authLevel: 'function',
  handler: serve(services, listTablesEndpoint, listKeyspaceTablesEndpoint, describeTableEndpoint),
});
