import { z } from 'zod';
import { jobSchema } from '../../jobs/job-schema.js';
import { chartSchema } from '../../reports/definition.js';
import { runSchema } from '../../reports/views.js';
import type { Endpoint } from '../endpoint.js';
import { outputSchema } from './json-schema.js';
import { isDataOperation } from './requests.js';
import { accepted, header, json, orFile, type Responses, withEnvelope } from './response-forms.js';
import { explanation, problem, rowsAnswer } from './shapes.js';

const html = { 'text/html': {} };

const answerOf = ({ answer }: Endpoint) => (answer === 'rows' ? rowsAnswer : withEnvelope(answer));

function runWithRows(): Responses {
  const { columns, rows } = rowsAnswer.partial().shape;
  const run = runSchema.extend({
    title: z.string(),
    chart: chartSchema.nullable(),
    columns,
    rows,
    next: z.null().optional(),
  });
  const response = orFile(json('The run, with its rows where it has any.', run));
  return { 200: { ...response, content: { ...response.content, ...html } } };
}

function jobResult(all: Endpoint[]): Responses {
  const summaries = all.filter((other) => isDataOperation(other) && other.answer !== 'rows');
  const answers = [rowsAnswer, ...summaries.map(answerOf)];
  return { 200: orFile(json('What the operation would have answered.', ...answers)) };
}

/** The endpoints, by name, whose `answer` does not tell all of their statuses and forms. */
function unusualResponses(endpoint: Endpoint, all: Endpoint[]): Responses | undefined {
  const answer = answerOf(endpoint);
  switch (endpoint.name) {
    case 'health':
      return { 200: json('It is up.', answer), 503: json('A dependency is down.', answer) };
    case 'console':
      return {
        200: { description: 'The page.', content: html },
        304: { description: 'The page has not changed.' },
      };
    case 'openapi':
      return { 200: json('The document.', endpoint.answer as z.ZodObject) };
    case 'saveReport':
      return { 200: json('It was changed.', answer), 201: json('It is new.', answer) };
    case 'startReportRun':
      return {
        200: json('The run ended within the wait.', runSchema),
        202: accepted('The run has been started, or waits its turn.', runSchema),
      };
    case 'readReportRun':
      return runWithRows();
    case 'readJobResult':
      return jobResult(all);
    default:
      return undefined;
  }
}

function usualResponses(endpoint: Endpoint): Responses {
  if (!isDataOperation(endpoint)) return { 200: json('Done.', answerOf(endpoint)) };
  const inline = json(
    'The answer, or with explain=true the plan.',
    answerOf(endpoint),
    explanation,
  );
  return {
    200: endpoint.answer === 'rows' ? orFile(inline) : inline,
    202: accepted('With "Prefer: respond-async": the job that runs it.', jobSchema),
  };
}

export function describeResponses(endpoint: Endpoint, all: Endpoint[]): Responses {
  return {
    ...(unusualResponses(endpoint, all) ?? usualResponses(endpoint)),
    default: {
      description: 'A problem, whose detail names the cause and the cure.',
      headers: { 'Retry-After': header('Seconds; sent only where repeating is safe.') },
      content: { 'application/problem+json': { schema: outputSchema(problem) } },
    },
  };
}
