import { z } from 'zod';
import type { Database } from '../../cassandra/database.js';
import { fullName, isCounterTable, type TableSchema } from '../../cassandra/table-schema.js';
import { RingsideError } from '../../core/errors.js';
import { isMultiCell } from '../../values/type-text.js';
import type { OperationContext } from '../framework/context.js';
import { dryRunOption, flag, ttlSeconds } from '../options/common.js';
import { isUnfrozenList } from './change-maker.js';
import { mergeRisk } from './merging.js';
import { invalidOption } from './sides.js';
import { keepable, type Kept } from './source-times.js';
import { filledColumns, namesOf, type TablePair } from './table-pair.js';

/** What copy and repair both take. */
export const writeOptions = {
  preserve: z
    .array(z.enum(keepable))
    .optional()
    .describe('What each cell keeps: ["ttl"] by default; add "writetime", or give [].'),
  ttl: ttlSeconds.optional().describe('Seconds until the written cells expire; 0 is for ever.'),
  allowMerge: flag('Accept a target key under which several source rows may become one.'),
  ...dryRunOption,
};

export type WriteRequest = z.output<z.ZodObject<typeof writeOptions>>;

/** How rows are written to one target. Plain JSON. */
export interface WriteRules {
  kept: Kept[];
  ttl?: number;
  /**
   * What a null in the source does: nothing; clear the target's cell where a look-up finds one
   * set; or clear it unseen, so that of two merging rows one wins whole.
   */
  nulls: 'skip' | 'clear-if-set' | 'clear';
  mayMerge: boolean;
  mayHaveDefaultTtl: boolean;
  /** Whether the target may keep one TTL for a whole row. */
  mayShareTtl: boolean;
}

const unsupported = (message: string) => new RingsideError('unsupported', message);

export function keptOf(
  { preserve, ttl }: WriteRequest,
  { source, target }: { source: TableSchema; target: TableSchema },
  { run }: OperationContext,
): Kept[] {
  if (ttl !== undefined && preserve?.includes('ttl')) {
    throw invalidOption('ttl', 'Give "ttl" or preserve the TTLs of the source, not both.');
  }
  const kept = preserve ?? (ttl === undefined ? ['ttl' as const] : []);
  const counters = [source, target].find(isCounterTable);
  if (!counters) return kept;
  if (kept.includes('writetime') || (kept.length > 0 && !isCounterTable(source))) {
    const message = `${fullName(counters)} holds counters, which have no TTL and take no write time, so neither is kept.`;
    run.warn('counter_metadata', message);
  }
  return [];
}

/** Refuses what cannot be written safely, and warns of what will not be kept. */
export function planWrites(
  request: WriteRequest,
  { pair, kept, database }: { pair: TablePair; kept: Kept[]; database: Database },
  context: OperationContext,
): WriteRules {
  const target = pair.target.schema;
  const risk = mergeRisk(pair.source.schema, pair.columns);
  if (isCounterTable(target)) refuseUnsafeCounters(request, target, risk, context);
  if (risk && !request.allowMerge) {
    const message = `${fullName(target)} could merge rows of ${namesOf(pair).from}. ${risk} Give it another key, or send allowMerge=true.`;
    throw new RingsideError('rows_would_merge', message);
  }
  warnOfCollections(pair, kept, context);
  return {
    kept,
    ttl: request.ttl,
    nulls: risk ? 'clear' : 'clear-if-set',
    mayMerge: risk !== undefined,
    // Cosmos DB does not show a table's default TTL.
    mayHaveDefaultTtl: database.isCosmos || target.defaultTtl > 0,
    // A table that takes write times keeps TTLs for each cell, too.
    mayShareTtl: database.isCosmos && !kept.includes('writetime'),
  };
}

function refuseUnsafeCounters(
  { ttl }: WriteRequest,
  target: TableSchema,
  risk: string | undefined,
  { mode }: OperationContext,
): void {
  const name = fullName(target);
  if (ttl !== undefined) throw unsupported(`The counters of ${name} cannot expire. Leave out ttl.`);
  if (risk) throw unsupported(`Rows cannot merge into the counters of ${name}. ${risk}`);
  if (mode !== 'job') return;
  throw unsupported(
    `A job may repeat a write, which could count twice in ${name}. Write counters in a plain request or from the command line; "exclude" leaves them out of a keyspace.`,
  );
}

function warnOfCollections(pair: TablePair, kept: Kept[], { run }: OperationContext): void {
  const { from, to } = namesOf(pair);
  const quoted = (names: string[]) => names.map((name) => `"${name}"`).join(', ');
  const unfrozen = pair.columns.flatMap(({ source }) =>
    source && isMultiCell(source.type) ? [source.name] : [],
  );
  if (kept.length > 0 && unfrozen.length > 0) {
    const what = kept.map((kind) => (kind === 'ttl' ? 'longest TTL' : 'latest write time'));
    run.warn(
      'collection_metadata',
      `The items of ${quoted(unfrozen)} in ${from} cannot keep their own ${kept.join(' and ')}. They get the ${what.join(' and the ')} among the other cells of their row.`,
    );
  }
  const lists = filledColumns(pair).filter(({ target }) => isUnfrozenList(target));
  if (kept.includes('writetime') && lists.length > 0) {
    run.warn(
      'list_writetime',
      `The lists ${quoted(lists.map(({ target }) => target.name))} in ${to} get the present write time: at a fixed one, a repeated write would double them.`,
    );
  }
}
