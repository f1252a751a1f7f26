import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { newTable, succeeded } from '../support/tables.js';
import { targets } from '../support/targets.js';
import { awkwardDefinition, awkwardFilter, awkwardRows } from './awkward-table.js';

const FILTERS = 40;

describe.each(targets)('$name', (target) => {
  test.each(['read', 'sql'])(
    'a random filter gives the same rows with pushdown and without, in %s',
    async (route) => {
      const table = await newTable(target.app(), awkwardDefinition);
      succeeded(await table.upsert(awkwardRows(1, 300)));
      const ask = (where: string, options) =>
        route === 'read'
          ? table.read({ where, ...options })
          : table.sql(`SELECT * EXCLUDE (amount) FROM t WHERE ${where}`, options);
      const lines = async (where: string, options) => {
        const answer = await ask(where, { format: 'ndjson', ...options });
        succeeded(answer);
        return answer.text.split('\n').filter(Boolean).sort();
      };
      const seen = { pushed: 0, withRows: 0 };

      const sameRows = fc.asyncProperty(awkwardFilter, async (where) => {
        const pushing = { allowFiltering: true };
        const [pushed, plain, plan] = await Promise.all([
          lines(where, pushing),
          lines(where, { pushdown: false }),
          ask(where, { ...pushing, explain: true }),
        ]);
        expect(pushed).toEqual(plain);
        if (succeeded(plan).scans[0].pushedFilters.length > 0) seen.pushed++;
        if (plain.length > 0) seen.withRows++;
      });
      await fc.assert(sameRows, {
        seed: route.length + target.name.length,
        numRuns: FILTERS,
        endOnFailure: true,
      });

      expect(seen.pushed).toBeGreaterThanOrEqual(FILTERS / 2);
      expect(seen.withRows).toBeGreaterThanOrEqual(FILTERS / 3);
    },
  );
});
