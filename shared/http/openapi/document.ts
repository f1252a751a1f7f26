import { version } from '../../core/package-info.js';
import type { Endpoint } from '../endpoint.js';
import type { EndpointGroup } from '../endpoints/all.js';
import { componentSchemas } from './json-schema.js';
import { describeRequest } from './requests.js';
import { describeResponses } from './responses.js';

const description =
  'Options go in the query, or in a JSON body unless the body is data. In a URL, lists are separated by commas and objects are JSON. An unknown, empty or repeated option is refused.';

const securitySchemes = {
  keyInHeader: {
    type: 'apiKey',
    in: 'header',
    name: 'x-functions-key',
    description: "A host key, or the key of the route's function.",
  },
  keyInQuery: {
    type: 'apiKey',
    in: 'query',
    name: 'code',
    description: 'The same key, for a client that cannot send a header. Addresses end up in logs.',
  },
};

const keyRefused = { description: 'The platform found no key that opens this function.' };

function describeOperation(endpoint: Endpoint, group: EndpointGroup, all: Endpoint[]) {
  const responses = describeResponses(endpoint, all);
  return {
    operationId: endpoint.name,
    summary: endpoint.summary,
    tags: [group.name],
    ...describeRequest(endpoint),
    ...(group.needsNoKey
      ? { responses, security: [] }
      : { responses: { ...responses, 401: keyRefused } }),
  };
}

/** The OpenAPI 3.1 document, from the schemas that check the requests. */
export function describeApi(groups: EndpointGroup[]) {
  const all = groups.flatMap(({ endpoints }) => endpoints);
  const paths: Record<string, Record<string, object>> = {};
  for (const group of groups) {
    for (const endpoint of group.endpoints) {
      const operations = (paths[`/${endpoint.path}`] ??= {});
      operations[endpoint.method.toLowerCase()] = describeOperation(endpoint, group, all);
    }
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Ringside', version, description },
    servers: [{ url: '/api' }],
    security: Object.keys(securitySchemes).map((scheme) => ({ [scheme]: [] })),
    tags: groups.map(({ name, description }) => ({ name, description })),
    paths,
    components: { schemas: componentSchemas(), securitySchemes },
  };
}
