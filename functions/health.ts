import { app } from '@azure/functions';
import { services } from '../shared/app.js';
import { healthEndpoint } from '../shared/http/endpoints/health.js';
import { serve } from '../shared/http/serve.js';

app.http('health', {
  route: 'health',
  methods: ['GET'],
  authLevel: 'anonymous',
  handler: serve(services, healthEndpoint),
});
