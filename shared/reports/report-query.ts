import type { QueryOperationRequest } from '../operations/aggregate/query.js';
import { type Definition, periodParams, queryMembers } from './definition.js';
import type { Ticket } from './records.js';

type Period = Pick<Ticket, 'periodStart' | 'dueAt'>;

export function paramsOf({ params }: Definition, period: Period): Record<string, unknown> {
  return {
    ...params,
    period_start: new Date(period.periodStart),
    period_end: new Date(period.dueAt),
  };
}

/** The query of one run. */
export function queryOf(definition: Definition, period: Period): QueryOperationRequest {
  const ofCondition = Object.keys(definition.params ?? {}).filter((name) =>
    definition.webhook?.when?.includes(`$${name}`),
  );
  return {
    ...queryMembers.strip().parse(definition),
    params: paramsOf(definition, period),
    optionalParams: [...periodParams, ...ofCondition],
  };
}
