import type { RejectedRow, RowCheck } from '../../files/contract.js';
import { loadPage } from '../../store/stored-page.js';
import { cellToJson } from '../../values/decode.js';
import type { RowPage } from '../../values/row-page.js';
import type { OperationContext } from '../framework/context.js';
import type { OutputRef, StageList } from '../framework/stage-list.js';
import { MAX_NOTES } from '../framework/tally.js';
import { taskWorker } from '../framework/task-worker.js';
import type { Worker } from '../framework/worker.js';
import { firstRejected } from '../rows/rejections.js';
import {
  type CheckedRow,
  fileIndexOf,
  placeOf,
  rowNumberOf,
  withOrdinal,
} from '../upsert/checked-row.js';
import { KeyDigests } from '../upsert/key-digests.js';
import { keepPages, readyToWrite, requireLoadable } from '../upsert/ready-rows.js';
import { hasPlainRows, RowsByKey } from '../upsert/rows-by-key.js';
import { staticConflictCheck } from '../upsert/static-cells.js';
import { tableToCreate } from '../upsert/target-table.js';
import type { CheckedRows } from '../upsert/upsert-plan.js';
import type { CheckedFiles } from './check-files.js';
import { type Import, type ImportRefs, openImport } from './import-plan.js';
import { addDigests } from './place-digest.js';
import { deliverRecords, RejectedRecords } from './rejected-rows.js';
import { finalShares, type Share, type Shares } from './shares.js';

async function needsNoMerge(job: Import, share: Share): Promise<boolean> {
  // One that is too large to merge in a step has many rows of one key.
  if (!hasPlainRows(job) || share.bytes > job.shareBytes) return false;
  const { run } = job.context;
  const digests = new KeyDigests();
  for (const part of share.parts) {
    run.throwIfAborted();
    const page = loadPage(await run.parts.get(part));
    addDigests(digests, page);
    page.recycle();
  }
  return digests.areDistinct();
}

/** One reading of a share. The rows that it rejects give a static cell a second value. */
class ShareReading {
  readonly rows: RowsByKey;
  readonly records: RejectedRecords;
  readonly rejected: RejectedRow[] = [];
  rowsRejected = 0;
  private ordinal = 0;

  constructor(
    private readonly job: Import,
    private readonly checked: CheckedFiles,
    private readonly share: Share,
    private readonly check?: RowCheck,
  ) {
    const allowsMerge = job.request.allowMerge ?? !job.target.isNew;
    this.rows = new RowsByKey({ ...job, allowsMerge }, share.bytes, job.context.run);
    this.records = new RejectedRecords(job);
  }

  async read(): Promise<ShareReading> {
    const { job, checked, share } = this;
    const { run } = job.context;
    const arePlain = hasPlainRows(job);
    for (const part of share.parts) {
      run.throwIfAborted();
      const page = loadPage(await run.parts.get(part));
      await (arePlain ? this.rows.addPage(page) : this.addRows(page));
      page.recycle();
    }
    const conflicts = await this.rows.settle();
    if (!conflicts || this.check) return this;
    return new ShareReading(job, checked, share, staticConflictCheck(job.layout, conflicts)).read();
  }

  private async addRows(page: RowPage): Promise<void> {
    const { numbering, columnCount, files } = this.job;
    const rows: CheckedRow[] = [];
    const records: string[] = [];
    for (let index = 0; index < page.rowCount; index++) {
      const row = page.rowWithUnset(index, columnCount);
      const place = row.pop();
      if (numbering) {
        const before = BigInt(this.checked.numbersBefore[fileIndexOf(place)]!);
        row[numbering.column] = numbering.cellFor(rowNumberOf(place), before);
      }
      const fault = this.check?.(row);
      if (!fault) {
        rows.push([...row, withOrdinal(place, this.ordinal++)]);
        continue;
      }
      if (this.rowsRejected++ < MAX_NOTES) {
        this.rejected.push({ ...placeOf(place, files), ...fault });
      }
      records.push(this.recordOf(row));
    }
    await this.records.add(records);
    await this.rows.add(rows);
  }

  private recordOf(row: CheckedRow): string {
    const members = this.job.columns.flatMap(({ name, type }, column) => {
      const cell = row[column];
      const isGiven = cell !== undefined && column !== this.job.numbering?.column;
      return isGiven ? `${JSON.stringify(name)}:${cellToJson(type, cell)}` : [];
    });
    return `{${members.join(',')}}`;
  }
}

export type MergedFiles = CheckedRows & { rejectedTo?: string };

/** Merges the rows of each key. After it nothing of the input can be wrong, so it makes the table. */
export async function openMergeShares(
  input: ImportRefs & { checked: OutputRef<CheckedFiles>; dealt: OutputRef<Shares> },
  context: OperationContext,
  stages: StageList,
): Promise<Worker<MergedFiles>> {
  const job = await openImport(input, context, stages);
  const { request, target, files } = job;
  const { run } = context;
  const checked = stages.read(input.checked);
  // What is stored matters only to rows with numbers, in a table that exists.
  const storedNumbering = target.isNew ? undefined : job.numbering;

  return taskWorker(
    {
      tables: job.tables,
      tasks: finalShares(stages.read(input.dealt), stages).filter(({ bytes }) => bytes > 0),

      async work(share) {
        if (await needsNoMerge(job, share)) {
          const parts = request.dryRun ? [] : share.parts;
          return { parts, rowsMerged: 0, rowsRejected: 0, rejected: [], records: [] };
        }
        const { rows, records, rejected, rowsRejected } = await new ShareReading(
          job,
          checked,
          share,
        ).read();
        for (const part of share.parts) await run.parts.release(part);
        const checkOverwrites = await storedNumbering?.overwriteCheck(
          checked.facts.columnsSet,
          files,
        );
        const parts = await rows.store(checkOverwrites);
        const { rowsMerged } = rows;
        return { parts, rowsMerged, rowsRejected, rejected, records: await records.finish() };
      },

      async finish(results) {
        const facts = { ...checked.facts };
        const records = [...checked.records];
        const parts: string[][] = [];
        let rowsMerged = 0;
        for await (const [, merged] of results) {
          facts.rowsAccepted -= merged.rowsRejected;
          facts.rowsRejected += merged.rowsRejected;
          facts.rejected = firstRejected([...facts.rejected, ...merged.rejected]);
          rowsMerged += merged.rowsMerged;
          records.push(...merged.records);
          parts.push(merged.parts);
        }
        const delivered = await deliverRecords(job, records);
        requireLoadable(request, facts, delivered);

        parts.push(await keepPages(storedNumbering?.staleRows(facts) ?? [], request, run));
        const { table, isNew } = target;
        const { rejectedFile, rejectedTo } = delivered;
        const rows = { facts, rowsMerged, parts: parts.flat(), rejectedFile, isLarge: true };
        const destination = isNew ? tableToCreate(table, request, context) : { table };
        return { ...(await readyToWrite(request, destination, rows, context)), files, rejectedTo };
      },
    },
    context,
  );
}
