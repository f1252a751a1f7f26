import type { TableName } from '../cassandra/table-schema.js';
import { type Stage, STAGE_VERSION } from '../operations/framework/operation.js';
import { decodeRecord, type JobRecord } from './records.js';
import type { JobStore } from './store.js';

/** Stores a stage, and gives the members of the job's record that make it the present one. */
export async function storeStage(
  store: JobStore,
  job: { id: string; tables: TableName[] },
  index: number,
  stage: Stage,
): Promise<Pick<JobRecord, 'stage' | 'baseline' | 'tables'>> {
  const part = await store.parts(job.id).put(Buffer.from(JSON.stringify(stage)));
  const slices = stage.slices.length;
  const startedAt = store.clock.now();
  const tables = [...job.tables, ...stage.tables.map(({ schema }) => schema)];
  const byName = new Map(
    tables.map(({ keyspace, name }) => [`${keyspace}.${name}`, { keyspace, name }]),
  );
  return {
    stage: { index, part, slices, lanes: Math.min(slices, store.tuning.lanes), startedAt },
    baseline: { at: startedAt, progress: 0 },
    tables: [...byName.values()],
  };
}

export async function loadStage(store: JobStore, job: JobRecord): Promise<Stage> {
  return decodeRecord(await store.parts(job.id).get(job.stage.part), STAGE_VERSION);
}
