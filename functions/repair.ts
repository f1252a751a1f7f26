import { app } from '@azure/functions';
import { services } from '../shared/app.js';
import { repairEndpoint } from '../shared/http/endpoints/migration.js';
import { serve } from '../shared/http/serve.js';

app.http('repair', {
  route: 'repair',
  methods: ['POST'],
  authLevel: 'function',
  handler: serve(services, repairEndpoint),
});
