import { app } from '@azure/functions';
import { services } from '../shared/app.js';
import { listRunsEndpoint, readRunEndpoint } from '../shared/http/endpoints/report-runs.js';
import { listReportsEndpoint, readReportEndpoint } from '../shared/http/endpoints/reports.js';
import { serve } from '../shared/http/serve.js';

app.http('reportsRead', {
  route: 'reports/{name?}/{part?}/{id?}',
  methods: ['GET'],
  authLevel: 'function',
  handler: serve(
    services,
    listReportsEndpoint,
    readReportEndpoint,
    listRunsEndpoint,
    readRunEndpoint,
  ),
});
