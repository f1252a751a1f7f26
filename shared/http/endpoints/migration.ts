import { z } from 'zod';
import { copy } from '../../operations/copy/copy.js';
import { tableDefinition } from '../../operations/schema/table-definition.js';
import { operationEndpoint } from '../operation-endpoint.js';

const key = z.record(z.string(), z.unknown());
const tableNames = { from: z.string(), to: z.string() };
const copyCounts = { rowsRead: z.int(), rowsWritten: z.int(), rowsRejected: z.int() };

export const copyEndpoint = operationEndpoint({
  operation: copy,
  name: 'copy',
  method: 'POST',
  path: 'copy',
  summary: 'Copy a table or a keyspace, also between connections',
  answer: z.object({
    ...copyCounts,
    rejected: z.array(
      z.object({
        table: z.string(),
        key,
        column: z.string().nullable(),
        code: z.string(),
        message: z.string(),
      }),
    ),
    verification: z.null(),
    tables: z.array(
      z.object({ ...tableNames, ...copyCounts, created: tableDefinition.optional() }),
    ),
    dryRun: z.literal(true).optional(),
  }),
});
