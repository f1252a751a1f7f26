import type { RowPage, RowSet } from '../../values/row-page.js';
import type { EngineClient } from '../child/engine-client.js';
import type { Batches, QueryPlan } from '../contract.js';
import { BatchShape } from '../loading/batch-shape.js';
import { type PartFile, removeParts, savePart, sizeOfFiles } from '../loading/part-files.js';
import type { Subquery } from '../loading/relation.js';
import { byScan, scanColumnName, scanName } from '../scan-columns.js';
import { quoteIdentifier } from '../text/quoting.js';
import { withRelations } from '../syntax/print.js';
import { mergeOf } from './merge-partials.js';
import { answerFromPartials, answerOn, reducePages, relationsOf } from './run-query.js';
import { statementOn, withoutTheirRows } from './statement.js';

/** Runs a plan on files of each scan, as many as its caller gives. */
export class BatchRunner implements Batches {
  averageScales: number[] = [];
  private readonly scalesByTypes = new Map<string, number[]>();

  constructor(
    private readonly engine: EngineClient,
    private readonly plan: QueryPlan,
  ) {}

  load(part: Buffer): PartFile {
    return savePart(this.engine, part);
  }

  remove(files: PartFile[]): Promise<void> {
    return removeParts(files);
  }

  async keysIn(scan: number, files: PartFile[]): Promise<RowSet | undefined> {
    const { engine, plan } = this;
    const { from, key, maxKeys } = plan.scans[scan]!.lookUp!;
    const { table, loaded } = plan.scans[from]!;
    const { rows } = new BatchShape(table, loaded).relation(files);
    const selectors = key.filter((part) => typeof part !== 'string');
    const values = selectors.map((selector) => quoteIdentifier(scanColumnName(table, selector)));
    const keys = `SELECT DISTINCT ${values.join(', ')} FROM ${scanName(0)}`;
    const run = (sql: string) => engine.queryRows(withRelations(sql, byScan([rows])));
    if (maxKeys !== null && sizeOfFiles(files).rows > maxKeys) {
      const { pages } = await run(`SELECT 1 FROM (${keys}) LIMIT 1 OFFSET ${maxKeys}`);
      for await (const page of pages) if (page.rowCount > 0) return undefined;
    }
    return run(keys);
  }

  async run(filesByScan: PartFile[][]): Promise<RowSet | Buffer> {
    const { sql, slicing } = this.plan;
    return this.resultOf(
      slicing!.fold?.partialSql ?? sql,
      byScan(relationsOf(this.plan, filesByScan)),
    );
  }

  foldPages(pages: RowPage[]): Promise<Buffer | null> {
    const { engine, plan } = this;
    return reducePages(engine, { ...plan, fold: plan.slicing!.partitionFold }, 0, { pages });
  }

  async runOnPartials(
    partials: AsyncIterable<Buffer>,
    take: (result: RowSet | Buffer) => Promise<void>,
  ): Promise<void> {
    const { engine, plan } = this;
    const { sql, relations, files } = await mergeOf(
      engine,
      plan,
      plan.slicing!.partitionFold!,
      partials,
    );
    return take(await this.resultOf(sql, relations)).finally(() => removeParts(files));
  }

  answerOn(filesByScan: PartFile[][]): Promise<RowSet> {
    return answerOn(this.engine, this.plan, relationsOf(this.plan, filesByScan));
  }

  merge(partials: AsyncIterable<Buffer>, bytes: number): Promise<RowSet> {
    return answerFromPartials(this.engine, this.plan, this.plan.slicing!.fold!, partials, bytes);
  }

  private async resultOf(sql: string, relations: Record<string, Subquery>) {
    const { engine, plan } = this;
    const statement = await statementOn(engine, sql, relations);
    if (plan.hasAverages) this.averageScales = await this.scalesOf(sql, relations);
    return plan.slicing!.fold ? engine.storeResult(statement) : engine.queryRows(statement);
  }

  private async scalesOf(sql: string, relations: Record<string, Subquery>): Promise<number[]> {
    const types = withoutTheirRows(relations);
    const key = JSON.stringify(types);
    const scales =
      this.scalesByTypes.get(key) ?? (await this.engine.call('averageScales', sql, types));
    this.scalesByTypes.set(key, scales);
    return scales;
  }
}
