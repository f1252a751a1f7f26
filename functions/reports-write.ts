import { app } from '@azure/functions';
import { services } from '../shared/app.js';
import { deleteRunEndpoint, startRunEndpoint } from '../shared/http/endpoints/report-runs.js';
import { deleteReportEndpoint, saveReportEndpoint } from '../shared/http/endpoints/reports.js';
import { serve } from '../shared/http/serve.js';

app.http('reportsWrite', {
  route: 'reports/{name}/{part?}/{id?}',
  methods: ['PUT', 'POST', 'DELETE'],
  authLevel: 'function',
  handler: serve(
    services,
    saveReportEndpoint,
    deleteReportEndpoint,
    startRunEndpoint,
    deleteRunEndpoint,
  ),
});
