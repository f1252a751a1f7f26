import type { ScanPosition, ScanSlice } from '../../cassandra/scan-spec.js';
import type { RowPage } from '../../values/row-page.js';
import { returnBuffer } from '../../core/buffer-pool.js';
import { drainParts, LocalParts } from '../../store/parts.js';
import type { OperationContext } from '../framework/context.js';
import { stepThroughScan } from '../framework/step-budget.js';
import { count, type Tally } from '../framework/tally.js';
import type { Worker } from '../framework/worker.js';
import { timedTargetSpec } from '../pairs/row-judge.js';
import { SourceRows } from '../pairs/source-rows.js';
import { tablesOf } from '../pairs/table-pair.js';
import { BucketSums, type SumsVerdict, type Verdicts } from './bucket-sums.js';
import type { DigestFindings, TableComparison } from './comparison.js';
import { DigestList, FineSums, LISTED_ROW_BYTES } from './digest-list.js';
import { digestedSource, digestedTarget } from './digested-sides.js';
import { digestFindingsOf } from './open-rows.js';

/** Of each side. One process pairs them, in 16 bytes of memory a pair. */
const MAX_EXPIRIES = 4_000_000;
/** Of each side, where only the end of a slice shows progress. In a job each costs a blob. */
const BLIND_SLICES_OF_A_LANE = 4;

/** Of each side. Outside a job, the lists of both also keep to a share of the disk. */
const MAX_LISTED_ROWS = 50_000_000;
const LISTS_SHARE_OF_DISK = 1 / 4;
/** Looking up a row costs about as much as summing so many that are listed. */
const LISTED_PER_LOOK_UP = 100;

const SIDES = ['source', 'target'] as const;

interface SideSlice {
  side: (typeof SIDES)[number];
  slice: ScanSlice;
  maxExpiries: number;
  maxListed: number;
}

interface DigestPosition {
  scan: ScanPosition;
  /** The part that has the slice's sums so far. */
  sums: string;
  /** How many more rows the slice may list. */
  roomInLists: number;
}

/** A slice's last part has its sums. Each before that lists the rows of a step. */
const sumsIn = (tallies: Tally[]) => tallies.flatMap(({ parts }) => parts.slice(-1));
const listsIn = (tallies: Tally[]) => tallies.flatMap(({ parts }) => parts.slice(0, -1));

function maxListedRows({ hasOneWorker, run }: OperationContext): number {
  const bytes = hasOneWorker ? run.budget.disk.totalBytes * LISTS_SHARE_OF_DISK : Infinity;
  return Math.min(MAX_LISTED_ROWS, bytes / SIDES.length / LISTED_ROW_BYTES);
}

/** Scans each table once, and finds the buckets of keys in which they are equal. */
export async function openDigestTables(
  { comparison }: { comparison: TableComparison },
  context: OperationContext,
): Promise<Worker<DigestFindings, SideSlice, DigestPosition>> {
  const { parts } = context.run;
  // The lists can be left out, so they must not take the memory in which the sums are kept.
  const lists = context.hasOneWorker ? new LocalParts(context.run.scratch) : parts;
  const source = await SourceRows.open(comparison.pair, context);
  const timedSpec = await timedTargetSpec(source);
  const sides = {
    source: digestedSource(source, timedSpec, context),
    target: digestedTarget(comparison, source, timedSpec, context),
  };

  async function slicesOf(side: SideSlice['side']): Promise<SideSlice[]> {
    const { profile } = await context.database(comparison.pair[side].usage);
    const most = context.lanes * (profile.showsRing ? 1 : BLIND_SLICES_OF_A_LANE);
    const slices = await sides[side].slices(Math.min(context.maxSlices, most));
    const maxExpiries = Math.ceil(MAX_EXPIRIES / slices.length);
    const maxListed = Math.ceil(maxListedRows(context) / slices.length);
    return slices.map((slice) => ({ side, slice, maxExpiries, maxListed }));
  }

  async function sumOf(ids: string[], sums = new BucketSums()): Promise<BucketSums> {
    for await (const part of drainParts(ids, parts)) sums.addStored(part);
    return sums;
  }

  /** Where many sums differ, finer ones spare most of the look-ups. */
  async function refined(
    coarse: SumsVerdict,
    tallies: Record<SideSlice['side'], Tally[]>,
  ): Promise<Verdicts> {
    const rowsIn = (buckets: SumsVerdict['buckets']) =>
      buckets.reduce((sum, { rows }) => sum + rows, 0);
    const rows = rowsIn(coarse.buckets);
    const openRows = rowsIn(coarse.buckets.filter(({ hasSameRows }) => !hasSameRows));
    const all = [...tallies.source, ...tallies.target];
    const areListed = all.every(({ counts }) => counts.listedSlices === 1);
    if (!areListed || openRows * LISTED_PER_LOOK_UP <= rows) {
      for (const id of listsIn(all)) await lists.release(id);
      return coarse.buckets;
    }
    const fine = new FineSums(rows);
    for (const side of SIDES) {
      for await (const part of drainParts(listsIn(tallies[side]), lists)) {
        context.run.throwIfAborted();
        fine.add(part, side);
        returnBuffer(part);
      }
    }
    return fine.refine(coarse);
  }

  return {
    tables: tablesOf(comparison.pair),

    // In turns, so that a row is read on both sides at about one time. A job's lanes each have a
    // share of a table's budget, so all of them take the same side.
    async slices() {
      const both = await Promise.all([slicesOf('source'), slicesOf('target')]);
      // One slice is a small table. Its rows seldom share a sum, or else nearly all rows differ.
      if (both.some(({ length }) => length <= 1)) {
        for (const each of both.flat()) each.maxListed = 0;
      }
      const turn = Number.isFinite(context.lanes) ? context.lanes : 1;
      const slices: SideSlice[] = [];
      while (both.some(({ length }) => length > 0)) {
        for (const own of both) slices.push(...own.splice(0, turn));
      }
      return slices;
    },

    async step({ side, slice, maxExpiries, maxListed }, from, tally) {
      const room = from?.roomInLists ?? maxListed;
      const list = room > 0 ? new DigestList() : undefined;
      const sums = await sumOf(from ? [from.sums] : [], new BucketSums(maxExpiries, list));
      let weighed: RowPage | undefined;
      const step = await stepThroughScan(from?.scan ?? null, context, async (position, rows) => {
        weighed?.recycle();
        const scanned = await sides[side].addPage(sums, slice, position, rows);
        weighed = scanned.page;
        return scanned;
      });
      weighed?.recycle();
      const roomLeft = room - (list?.rowCount ?? 0);
      const listPart = await list?.store(lists);
      if (listPart) tally.parts.push(listPart);
      const part = await parts.put(...sums.toPieces());
      if (step.position) {
        const roomInLists = listPart ? roomLeft : 0;
        return { ...step, position: { scan: step.position, sums: part, roomInLists } };
      }
      tally.parts.push(part);
      if (listPart) count(tally, 'listedSlices');
      return { ...step, position: null };
    },

    async finish(tallies: Tally[], slices) {
      const of = (side: SideSlice['side']) => tallies.filter((_, at) => slices[at]!.side === side);
      const bySide = { source: of('source'), target: of('target') };
      const sourceSums = await sumOf(sumsIn(bySide.source));
      const coarse = sourceSums.compareWith(await sumOf(sumsIn(bySide.target)));
      return digestFindingsOf(await refined(coarse, bySide), parts);
    },
  };
}
