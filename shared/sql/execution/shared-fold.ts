import { drainParts } from '../../store/parts.js';
import type { RowPage, RowSet } from '../../values/row-page.js';
import { BatchShape } from '../loading/batch-shape.js';
import type { EngineClient } from '../child/engine-client.js';
import { type PartFile, removeParts, savePieces } from '../loading/part-files.js';
import { PartWriter } from '../loading/part-writer.js';
import type { QueryPlan, RunningFold } from '../contract.js';
import { answerOn, finishQuery, foldRelation } from './run-query.js';

/**
 * Folds the pages of all lanes together. A partial costs as much as its groups, so a few large
 * batches are much cheaper than one for each step; and input that fills no batch needs none.
 */
export class SharedFold implements RunningFold {
  private readonly shape: BatchShape;
  private readonly writer: PartWriter;
  private readonly files: PartFile[] = [];
  private readonly partials: string[] = [];
  private partialBytes = 0;

  constructor(
    private readonly engine: EngineClient,
    private readonly plan: QueryPlan,
    private readonly batch = { files: 32, bytesOfFile: 1 << 20 },
  ) {
    const { table, loaded, selectors } = plan.scans[0]!;
    this.shape = new BatchShape(table, loaded);
    this.writer = new PartWriter(this.shape.partColumns(selectors));
  }

  async add(page: RowPage): Promise<void> {
    this.writer.add(page);
    if (this.writer.byteLength >= this.batch.bytesOfFile) this.saveFile();
    if (this.files.length >= this.batch.files) await this.foldFiles();
  }

  async finish(): Promise<RowSet> {
    const { engine, plan } = this;
    if (this.writer.rowCount > 0) this.saveFile();
    this.writer.recycle();
    if (this.partials.length === 0) {
      return answerOn(engine, plan, [this.shape.relation(this.files)]);
    }
    if (this.files.length > 0) await this.foldFiles();
    return finishQuery(
      engine,
      plan,
      [drainParts(this.partials, engine.run.parts)],
      this.partialBytes,
    );
  }

  private saveFile(): void {
    this.files.push(savePieces(this.engine, this.writer.finishInPieces()));
  }

  private async foldFiles(): Promise<void> {
    const { engine, plan } = this;
    const files = this.files.splice(0);
    const partial = await foldRelation(engine, plan.fold!, this.shape.relation(files));
    await removeParts(files);
    this.partialBytes += partial.length;
    this.partials.push(await engine.run.parts.put(partial));
  }
}
