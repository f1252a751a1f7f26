import { app } from '@azure/functions';
import { closeServices } from '../shared/app.js';

app.setup({ enableHttpStream: true });
app.hook.appTerminate(closeServices);
