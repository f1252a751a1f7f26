import { returnBuffer } from '../../core/buffer-pool.js';
import { openSql } from '../../sql/open-sql.js';
import type { OperationContext } from '../framework/context.js';
import type { StageList } from '../framework/stage-list.js';
import { count, sumTallies, type Tally } from '../framework/tally.js';
import type { Worker } from '../framework/worker.js';
import { openScan } from './look-ups.js';
import { requireRoomFor, withWaysOn } from './past-the-disk.js';
import { type Gathered, gatheredBefore, type QueryInput } from './query-input.js';
import type { BatchTaker } from './source-reader.js';

export interface GatherInput extends QueryInput {
  /** Those that this stage reads. */
  scans: number[];
}

export interface QuerySlice {
  scan: number;
  slice: unknown;
}

/** Reads some of a query's scans, and keeps what the query needs of each step as a part. */
export async function gatherScans(
  input: GatherInput,
  context: OperationContext,
  stages: StageList,
  takeInstead?: BatchTaker,
): Promise<Worker<Gathered, QuerySlice>> {
  const { query, scans, tables } = input;
  const { run } = context;
  const earlier = gatheredBefore(input, stages);
  const [sql, ...opened] = await Promise.all([
    openSql(run),
    ...scans.map((scan) => openScan(input, scan, earlier, context)),
  ]);
  const readerOf = (scan: number) => opened[scans.indexOf(scan)]!;

  const keep =
    (scan: number, tally: Tally): BatchTaker =>
    async (pages) => {
      const part = await sql.reducePages(query, scan, { pages, areRecyclable: true });
      if (!part) return;
      count(tally, 'bytesGathered', part.length);
      tally.parts.push(await run.parts.put(part));
      returnBuffer(part);
    };

  return {
    tables,

    async slices() {
      const slices: QuerySlice[] = [];
      for (const scan of scans) {
        const own = await readerOf(scan).slices(context.maxSlices);
        for (const slice of own) slices.push({ scan, slice });
      }
      return slices;
    },

    step: ({ scan, slice }, from, tally) =>
      readerOf(scan).read(slice, from, takeInstead ?? keep(scan, tally)),

    // Partial aggregates shrink as they are merged.
    check: query.fold ? undefined : ({ bytesGathered = 0 }) => requireRoomFor(bytesGathered, run),

    finish(tallies, slices) {
      const partsOf = (scan: number) =>
        tallies.flatMap((tally, at) => (slices[at]!.scan === scan ? tally.parts : []));
      return {
        parts: earlier.parts.map((ids, scan) => (scans.includes(scan) ? partsOf(scan) : ids)),
        bytes: earlier.bytes + (sumTallies(tallies).counts.bytesGathered ?? 0),
      };
    },
  };
}

export const openGather = async (
  input: GatherInput,
  context: OperationContext,
  stages: StageList,
) => withWaysOn(await gatherScans(input, context, stages));
