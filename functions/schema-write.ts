import { app } from '@azure/functions';
import { services } from '../shared/app.js';
import {
  alterTableEndpoint,
  createTableEndpoint,
  dropTableEndpoint,
} from '../shared/http/endpoints/schema.js';
import { serve } from '../shared/http/serve.js';

app.http('schemaWrite', {
  route: 'tables/{keyspace}/{table}',
  methods: ['PUT', 'PATCH', 'DELETE'],
  authLevel: 'function',
  handler: serve(services, createTableEndpoint, alterTableEndpoint, dropTableEndpoint),
});
