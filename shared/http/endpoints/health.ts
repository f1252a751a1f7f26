import { z } from 'zod';
import { checkHealth } from '../../operations/health.js';
import { defineEndpoint, noOptions } from '../endpoint.js';
import { jsonResponse } from '../json-response.js';
import { withEnvelope } from '../openapi/shapes.js';

const state = z.enum(['up', 'down', 'not_configured']);

const healthAnswer = withEnvelope(
  z.object({
    status: z.enum(['up', 'down']),
    version: z.string(),
    vault: state,
    database: state,
    storage: state,
  }),
);

export const healthEndpoint = defineEndpoint({
  name: 'health',
  method: 'GET',
  path: 'health',
  summary: 'Give the version, and up or down for each dependency',
  options: noOptions,
  answer: {
    200: { description: 'It is up.', json: [healthAnswer] },
    503: { description: 'A dependency is down.', json: [healthAnswer] },
  },
  async handle({ context }) {
    const health = await checkHealth(context.services);
    return jsonResponse(health, context.run, { status: health.status === 'up' ? 200 : 503 });
  },
});
