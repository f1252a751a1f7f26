import type { HttpRequest, HttpResponseInit } from '@azure/functions';
import type { z } from 'zod';
import type { TableName } from '../cassandra/table-schema.js';
import type { OperationContext } from '../operations/framework/context.js';

/** One request, as an endpoint sees it. */
export interface Call<Options> {
  request: HttpRequest;
  options: Options;
  context: OperationContext;
  /** Row counts for the log line. */
  rows: Record<string, number>;
}

/** One method on one path. The same definition checks requests and describes them in OpenAPI. */
export interface Endpoint<Schema extends z.ZodObject = z.ZodObject> {
  /** Names the operation in the log and in OpenAPI. */
  name: string;
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** Below the route prefix, with `{placeholders}`. */
  path: string;
  summary: string;
  options: Schema;
  /** Whether the body is data. Otherwise it may hold options, as JSON. */
  takesData?: boolean;
  /** The members of a JSON answer besides `warnings` and `stats`, or `rows` for rows in any format. */
  answer: z.ZodObject | 'rows';
  handle(call: Call<z.output<Schema>>): Promise<HttpResponseInit>;
}

export const defineEndpoint = <Schema extends z.ZodObject>(endpoint: Endpoint<Schema>) => endpoint;

export const TABLE_PATH = 'tables/{keyspace}/{table}';

export function tableOf({ params }: HttpRequest): TableName {
  return { keyspace: params.keyspace ?? '', name: params.table ?? '' };
}
