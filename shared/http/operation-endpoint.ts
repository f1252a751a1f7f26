import type { HttpRequest, HttpResponseInit } from '@azure/functions';
import type { z } from 'zod';
import type { OutputFormat, OutputOptions } from '../files/options.js';
import type { OperationContext } from '../operations/framework/context.js';
import { rowCountsOf } from '../operations/framework/log-operation.js';
import type { CommonOptions, Operation } from '../operations/framework/operation.js';
import { runInline } from '../operations/framework/run-inline.js';
import type { Call, Endpoint } from './endpoint.js';
import { jsonResponse } from './json-response.js';
import { chooseFormat, rowsResponse } from './rows-response.js';

type Presentation = OutputOptions & { format?: OutputFormat };

export interface OperationRoute<Request extends CommonOptions> extends Omit<
  Endpoint,
  'options' | 'handle'
> {
  operation: Operation<Request>;
  /** The members of the request that are not options: the table of the path, or the data of the body. */
  target?(
    request: HttpRequest,
    context: OperationContext,
  ): Partial<Request> | Promise<Partial<Request>>;
}

/** The endpoint that runs a data operation. */
export function operationEndpoint<Request extends CommonOptions>(
  route: OperationRoute<Request>,
): Endpoint {
  const { operation, ...description } = route;
  return {
    ...description,
    options: operation.options,
    async handle(call) {
      const given = call.options as Presentation;
      const presentation =
        route.answer === 'rows' ? { format: chooseFormat(given.format, call.request) } : {};
      const target = await route.target?.(call.request, call.context);
      // The operation's own schema has checked the options.
      const request = { ...call.options, ...presentation, ...target } as Request & Presentation;
      return runAndAnswer(operation, request, call);
    },
  };
}

async function runAndAnswer<Request extends CommonOptions>(
  operation: Operation<Request>,
  request: Request & Presentation,
  { context, rows, request: { params } }: Call<z.output<z.ZodObject>>,
): Promise<HttpResponseInit> {
  const answer = await runInline(operation, request, context);
  if (answer.kind === 'summary') {
    Object.assign(rows, rowCountsOf(answer.summary));
    return jsonResponse(answer.summary, context.run);
  }
  const { format = 'json', bigNumbers, excel } = request;
  const presentation = {
    format,
    bigNumbers,
    excel,
    name: params.table ?? 'result',
    members: { next: answer.next },
  };
  const { response, rowCount } = await rowsResponse(answer.rows, presentation, context.run);
  rows.rowsReturned = rowCount;
  return response;
}
