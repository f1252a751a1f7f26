import { z } from 'zod';
import { defineEndpoint, type Endpoint, noOptions } from '../endpoint.js';
import { bytesResponse } from '../json-response.js';
import { describeApi } from '../openapi/document.js';
import { endpointGroups } from './all.js';

let document: Buffer | undefined;

export const openapiEndpoint: Endpoint = defineEndpoint({
  name: 'openapi',
  method: 'GET',
  path: 'openapi.json',
  summary: 'This description, as OpenAPI 3.1',
  options: noOptions,
  answer: { 200: { description: 'The document.', json: [z.looseObject({ openapi: z.string() })] } },
  handle() {
    document ??= Buffer.from(JSON.stringify(describeApi(endpointGroups(openapiEndpoint))));
    return Promise.resolve(bytesResponse(document, 'application/json'));
  },
});
