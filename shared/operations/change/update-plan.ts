import { z } from 'zod';
import {
  fullName,
  isCounterTable,
  isKeyColumn,
  primaryKey,
  requireColumn,
  type TableColumn,
  type TableName,
  type TableSchema,
} from '../../cassandra/table-schema.js';
import { RingsideError } from '../../core/errors.js';
import { LosslessNumber } from '../../core/json.js';
import type { OperationContext } from '../framework/context.js';
import type { Planned } from '../framework/operation.js';
import { ttlSeconds, usageOf } from '../options/common.js';
import { findTable } from '../rows/scan-planning.js';
import { planSelection, valueOf } from '../rows/selection.js';
import {
  changeOptions,
  type ChangePlan,
  type ChangeSlice,
  checkChangeRequest,
  stageChange,
} from './change-request.js';
import { ttlSelectors } from './remaining-ttl.js';

export const updateOptions = changeOptions.extend({
  set: z
    .record(z.string(), z.unknown())
    .describe('For each column, its new value as one SQL expression.'),
  ttl: ttlSeconds
    .optional()
    .describe('Seconds until the new cells expire. By default they keep what remains.'),
});

export type UpdateRequest = z.output<typeof updateOptions> & { table: TableName };

export interface UpdateDetails {
  assigned: TableColumn[];
  ttl?: number;
  ifUnchanged: boolean;
  /** Counters by their full keys are changed unread, since nothing else can create their rows. */
  skipsLookUp: boolean;
}

const invalidSet = (message: string) =>
  new RingsideError('invalid_option', message, { option: 'set' });

/** A JSON number, boolean or null is the SQL constant of the same spelling. */
function sqlOf(column: TableColumn, value: unknown): string {
  if (typeof value === 'string') return value;
  if (
    value === null ||
    typeof value === 'boolean' ||
    typeof value === 'number' ||
    value instanceof LosslessNumber
  ) {
    return String(value);
  }
  throw invalidSet(
    `The new value of "${column.name}" must be SQL text. Write "$value", and give the value in params.`,
  );
}

/** The SQL without its texts, and without what stands in brackets. */
function topLevelOf(sql: string): string {
  let depth = 0;
  let topLevel = '';
  for (const character of sql.replace(/'[^']*'|"[^"]*"/g, '')) {
    if (character === '(') depth++;
    else if (character === ')') depth--;
    else if (depth === 0) topLevel += character;
  }
  return topLevel;
}

/** `n + 1` becomes `0 + 1`: the server adds the difference, so no concurrent change is lost. */
function incrementOf(column: TableColumn, sql: string): string {
  const [, quoted, bare, rest = ''] = /^\s*(?:"([^"]+)"|(\w+))\s*([+-].*)$/s.exec(sql) ?? [];
  const isOwnName = (quoted ?? bare)?.toLowerCase() === column.name.toLowerCase();
  // These bind more loosely than the sum, so they would take the counter's value in too.
  const hasLooserOperator = /[<>&|=]/.test(topLevelOf(rest));
  if (isOwnName && !hasLooserOperator) return `0 ${rest}`;
  throw invalidSet(
    `"${column.name}" is a counter, which can only be raised or lowered: write "${column.name} + 1".`,
  );
}

function assignmentsOf(
  table: TableSchema,
  set: UpdateRequest['set'],
): { into: TableColumn; sql: string }[] {
  const assignments = Object.entries(set).map(([name, value]) => {
    const into = requireColumn(table, name);
    if (isKeyColumn(into)) {
      throw invalidSet(
        `"${into.name}" is in the primary key, and cannot be set. Copy the rows with a computed key instead.`,
      );
    }
    const sql = sqlOf(into, value);
    return { into, sql: into.type.kind === 'counter' ? incrementOf(into, sql) : sql };
  });
  if (assignments.length === 0) throw invalidSet('The option "set" names no column.');
  if (new Set(assignments.map(({ into }) => into)).size < assignments.length) {
    throw invalidSet('The option "set" names a column twice.');
  }
  return assignments;
}

function refuseUnsafeUpdates(
  request: UpdateRequest,
  table: TableSchema,
  assigned: TableColumn[],
  context: OperationContext,
): void {
  const unsupported = (message: string) => new RingsideError('unsupported', message);
  if (isCounterTable(table) && request.ttl !== undefined) {
    throw unsupported('Counters cannot expire. Leave out ttl.');
  }
  if (isCounterTable(table) && context.mode === 'job') {
    throw unsupported(
      `A job may repeat a write, which would count twice in ${fullName(table)}. Update counters in a plain request, or from the command line.`,
    );
  }
  const mixesRoles = new Set(assigned.map(({ role }) => role)).size > 1;
  if (mixesRoles && (request.ifUnchanged || isCounterTable(table))) {
    throw unsupported(
      'With ifUnchanged or counters, set static and other columns in separate requests.',
    );
  }
}

export async function planUpdate(
  request: UpdateRequest,
  context: OperationContext,
): Promise<Planned<ChangePlan<UpdateDetails>, ChangeSlice>> {
  const database = await context.database(usageOf(request));
  const table = await findTable(request.table, database, context);
  checkChangeRequest(request, table);
  const { ttl, ifUnchanged = false, keys, where } = request;
  const computed = assignmentsOf(table, request.set);
  const assigned = computed.map(({ into }) => into);
  refuseUnsafeUpdates(request, table, assigned, context);

  const key = primaryKey(table);
  const keepsTtl = ttl === undefined && !isCounterTable(table);
  const ttls = keepsTtl ? ttlSelectors(table, database.isCosmos) : [];
  const columnsRead = ifUnchanged ? [...key, ...assigned] : key;
  const needs = { table, selectors: [...columnsRead.map(valueOf), ...ttls], computed };
  const { selection, scan } = await planSelection(request, needs, database, context);

  const hasFullKeys =
    where === undefined &&
    (keys?.every((given) => Object.keys(given).length === key.length) ?? false);
  const skipsLookUp = isCounterTable(table) && hasFullKeys && scan.selectors.length === key.length;
  const details = { assigned, ttl, ifUnchanged, skipsLookUp };
  const mustFindFirst = assigned.some(({ role }) => role === 'static');
  const names = assigned.map(({ name }) => name).join(', ');
  const description = `Find the matching rows and compute ${names}, then write them by key.`;
  const change = { selection, scan, details, mustFindFirst, description };
  return stageChange(request, change, database, context);
}
