import type { Connections, Usage } from '../cassandra/database.js';
import type { TableSchema } from '../cassandra/table-schema.js';
import { RingsideError } from '../core/errors.js';
import { Run } from '../core/run.js';
import { type ContextOptions, OperationContext } from '../operations/framework/context.js';
import type { JobStore } from './store.js';

/** Each row in the sample stands for this many, which are worth a slice. */
const SAMPLES_IN_RING = 1024;
const SAMPLE_LIMIT_MS = 2000;

/** The rows in a sliver of the ring; `Infinity` where there are many, or no quick answer. */
async function sampleRows(store: JobStore, table: TableSchema, { connection }: Usage, payer: Run) {
  const run = new Run({ signal: payer.signal, timeLimitMs: SAMPLE_LIMIT_MS });
  try {
    const database = await store.services.connections.open({ connection }, run);
    const [sliver] = await database.slices(
      table,
      { kind: 'ranges', restrictions: [] },
      SAMPLES_IN_RING,
    );
    const selectors = [{ column: table.columns[0]!.name, of: 'value' } as const];
    const spec = { table, selectors, restrictions: [] };
    const { page, next } = await database.readPage(spec, sliver!, null, store.tuning.slices);
    return next ? Infinity : page.rowCount;
  } catch (error) {
    if (error instanceof RingsideError) return Infinity;
    throw error;
  } finally {
    if (run.counters.requestCharge) payer.charge(run.counters.requestCharge);
    await run.close();
  }
}

/** Every slice costs a checkpoint and a part, so a small table gets only one for each lane. */
function slicingBySize(store: JobStore): Connections {
  const { connections } = store.services;
  const { lanes } = store.tuning;
  return {
    health: () => connections.health(),
    close: () => connections.close(),
    async open(usage, run) {
      const database = await connections.open(usage, run);
      const cut = database.slices.bind(database);
      database.slices = async (table, access, maxSlices) => {
        if (access.kind === 'keys' || maxSlices <= lanes) return cut(table, access, maxSlices);
        const forEachLane = Math.ceil((await sampleRows(store, table, usage, run)) / lanes);
        return cut(table, access, Math.min(maxSlices, Math.max(1, forEachLane) * lanes));
      };
      return database;
    },
  };
}

export function jobContext(
  store: JobStore,
  run: Run,
  options: Pick<ContextOptions, 'stepLimits' | 'usage'> = {},
): OperationContext {
  const services = { ...store.services, connections: slicingBySize(store) };
  const maxSlices = store.tuning.slices;
  return new OperationContext(services, run, { ...options, mode: 'job', maxSlices });
}
