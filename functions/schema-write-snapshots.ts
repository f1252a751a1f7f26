import { app } from '@azure/functions';
import { services } from '../shared/app.js';
import { dropSnapshotsEndpoint } from '../shared/http/endpoints/snapshots.js';
import { serve } from '../shared/http/serve.js';

app.http('schemaWriteSnapshots', {
  route: 'tables/{keyspace}/{table}/snapshots',
  methods: ['DELETE'],
  authLevel: 'function',
  handler: serve(services, dropSnapshotsEndpoint),
});
