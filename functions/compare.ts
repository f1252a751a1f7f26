import { app } from '@azure/functions';
import { services } from '../shared/app.js';
import { compareEndpoint } from '../shared/http/endpoints/migration.js';
import { serve } from '../shared/http/serve.js';

app.http('compare', {
  route: 'compare',
  methods: ['POST'],
  authLevel: 'function',
  handler: serve(services, compareEndpoint),
});
