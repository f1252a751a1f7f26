import { z } from 'zod';
import { namedShapes } from './shapes.js';

export type JsonSchema = z.core.JSONSchema.JSONSchema;

/** Takes out what zod adds to every integer, time and record, and that tells a reader nothing. */
function simplify(schema: JsonSchema): void {
  if (schema.minimum === Number.MIN_SAFE_INTEGER) delete schema.minimum;
  if (schema.maximum === Number.MAX_SAFE_INTEGER) delete schema.maximum;
  if (schema.format === 'date-time') delete schema.pattern;
  delete schema.propertyNames;
}

/** JSON Schema has no flag for this, so its pattern would refuse what the app takes. */
function ignoresCase({ _zod: { def } }: z.core.$ZodType): boolean {
  const checks = (def.checks ?? []).map((check) => check._zod.def);
  return checks.some(
    (check) => 'pattern' in check && (check.pattern as RegExp | undefined)?.ignoreCase,
  );
}

function convert(root: z.ZodType, io: 'input' | 'output', inlined?: z.ZodType): JsonSchema {
  const { $schema, ...converted } = z.toJSONSchema(root, {
    io,
    override({ zodSchema, jsonSchema }) {
      simplify(jsonSchema);
      if (ignoresCase(zodSchema)) delete jsonSchema.pattern;
      const named = namedShapes.find(({ schema }) => Object.is(schema, zodSchema));
      if (!named || named.schema === inlined) return;
      for (const keyword of Object.keys(jsonSchema)) delete jsonSchema[keyword];
      jsonSchema.$ref = `#/components/schemas/${named.name}`;
    },
  });
  return converted;
}

export const inputSchema = (schema: z.ZodType) => convert(schema, 'input');

export const outputSchema = (schema: z.ZodType) => convert(schema, 'output');

export function componentSchemas(): Record<string, JsonSchema> {
  const entries = namedShapes.map(
    ({ name, schema, description }) =>
      [name, { description, ...convert(schema, 'output', schema) }] as const,
  );
  return Object.fromEntries(entries);
}
