import { app } from '@azure/functions';
import { services } from '../shared/app.js';
import { consoleEndpoint } from '../shared/http/endpoints/console.js';
import { serve } from '../shared/http/serve.js';

app.http('console', {
  route: 'console',
  methods: ['GET'],
  authLevel: 'anonymous',
  handler: serve(services, consoleEndpoint),
});
