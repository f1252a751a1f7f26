import { app } from '@azure/functions';
import { services } from '../shared/app.js';
import { openapiEndpoint } from '../shared/http/endpoints/openapi.js';
import { serve } from '../shared/http/serve.js';

app.http('openapi', {
  route: 'openapi.json',
  methods: ['GET'],
  authLevel: 'anonymous',
  handler: serve(services, openapiEndpoint),
});
