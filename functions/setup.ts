import { app } from '@azure/functions';
import { closeServices } from '../shared/app.js';
import { allowHeapToGrow } from '../shared/core/heap.js';
import { ignoreTriggerMetadata } from '../shared/http/trigger-metadata.js';

allowHeapToGrow();
app.setup({ enableHttpStream: true });
app.hook.appStart(ignoreTriggerMetadata);
app.hook.appTerminate(closeServices);
