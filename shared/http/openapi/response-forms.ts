import type { z } from 'zod';
import { mediaTypes } from '../../files/options.js';
import { outputSchema } from './json-schema.js';
import { fileContent } from './requests.js';
import { envelope } from './shapes.js';

export interface Response {
  description: string;
  headers?: Record<string, object>;
  content?: Record<string, object>;
}

/** By status. */
export type Responses = Record<string, Response>;

export const header = (description: string) => ({ description, schema: { type: 'string' } });

export const withEnvelope = (members: z.ZodObject) => members.extend(envelope);

/** JSON in any one of the shapes. */
export function json(description: string, ...shapes: z.ZodType[]): Response {
  const schemas = shapes.map(outputSchema);
  const schema = schemas.length === 1 ? schemas[0] : { anyOf: schemas };
  return { description, content: { [mediaTypes.json]: { schema } } };
}

/** The same answer, which can also be had as a file. */
export function orFile({ description, content }: Response): Response {
  return {
    description,
    headers: {
      'Content-Disposition': header("A file's name."),
      'Ringside-Warnings': header('With a file: the warnings, as JSON.'),
      'Ringside-Stats': header('With a file: the stats, as JSON.'),
    },
    content: { ...fileContent(), ...content },
  };
}

export function accepted(description: string, shape: z.ZodType): Response {
  return { ...json(description, shape), headers: { Location: header('Where to ask about it.') } };
}
