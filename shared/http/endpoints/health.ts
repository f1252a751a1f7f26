import { z } from 'zod';
import { checkHealth } from '../../operations/health.js';
import { defineEndpoint } from '../endpoint.js';
import { jsonResponse } from '../json-response.js';

const state = z.enum(['up', 'down', 'not_configured']);

export const healthEndpoint = defineEndpoint({
  name: 'health',
  method: 'GET',
  path: 'health',
  summary: 'Give the version, and up or down for each dependency',
  options: z.strictObject({}),
  answer: z.object({
    status: z.enum(['up', 'down']),
    version: z.string(),
    vault: state,
    database: state,
    storage: state,
  }),
  async handle({ context }) {
    const health = await checkHealth(context.services);
    return jsonResponse(health, context.run, { status: health.status === 'up' ? 200 : 503 });
  },
});
