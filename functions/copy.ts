import { app } from '@azure/functions';
import { services } from '../shared/app.js';
import { copyEndpoint } from '../shared/http/endpoints/migration.js';
import { serve } from '../shared/http/serve.js';

app.http('copy', {
  route: 'copy',
  methods: ['POST'],
  authLevel: 'function',
  handler: serve(services, copyEndpoint),
});
