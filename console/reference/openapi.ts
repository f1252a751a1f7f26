import { jsonText } from '../api/json.js';

/** As much of OpenAPI as the reference reads. */
export interface Schema {
  $ref?: string;
  type?: string | string[];
  description?: string;
  const?: unknown;
  enum?: unknown[];
  anyOf?: Schema[];
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
}

export type Content = Record<string, { schema?: Schema }>;

export interface Parameter {
  name: string;
  in: string;
  required?: boolean;
  description?: string;
  schema?: Schema;
  content?: Content;
}

export interface Operation {
  operationId: string;
  summary: string;
  tags: string[];
  security?: unknown[];
  parameters: Parameter[];
  requestBody?: { content: Content };
  responses: Record<string, { description: string; content?: Content }>;
}

export interface Document {
  info: { description: string };
  tags: { name: string; description: string }[];
  paths: Record<string, Record<string, Operation>>;
  components: { schemas: Record<string, Schema> };
}

export type Route = Operation & { method: string; path: string };

const methods = ['get', 'post', 'put', 'patch', 'delete'];

const readersFirst = (a: Route, b: Route) =>
  methods.indexOf(a.method) - methods.indexOf(b.method) || a.path.length - b.path.length;

export const routesOf = ({ paths }: Document): Route[] =>
  Object.entries(paths)
    .flatMap(([path, operations]) =>
      Object.entries(operations).map(([method, operation]) => ({ ...operation, method, path })),
    )
    .sort(readersFirst);

export const nameOf = ({ $ref }: Schema) => $ref?.split('/').at(-1);

/** A type in a line, much as TypeScript would write it. */
export function typeText(schema: Schema): string {
  if (schema.$ref) return nameOf(schema)!;
  if (schema.anyOf) return schema.anyOf.map(typeText).join(' | ');
  if (schema.enum) return schema.enum.map(jsonText).join(' | ');
  if ('const' in schema) return jsonText(schema.const);
  if (schema.properties) return `{${Object.keys(schema.properties).join(', ')}}`;
  if (schema.items) return `[${typeText(schema.items)}]`;
  return [schema.type ?? 'any'].flat().join(' | ');
}
