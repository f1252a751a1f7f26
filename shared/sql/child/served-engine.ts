import { join } from 'node:path';
import { overwriteAt } from '../../store/local-files.js';
import { pagesInTurn, type RowPage, type RowSet } from '../../values/row-page.js';
import { Engine } from '../engine/engine.js';
import type { EngineOptions } from '../engine/instances.js';
import { loadLists, type StoredList } from '../parameters/stored-lists.js';
import { type CallName, calls } from './calls.js';
import { type PageBatch, failureOf, type ChildRequest, type Returned } from './protocol.js';

const BATCH_BYTES = 1 << 20;

const hasPages = (result: unknown): result is RowSet =>
  typeof result === 'object' && result !== null && 'pages' in result;

/** One run's engine inside a SQL process, with the results that the app is still reading. */
export class ServedEngine {
  private readonly ready: Promise<Engine>;
  private readonly lists: StoredList[] = [];
  private readonly results = new Map<number, AsyncGenerator<RowPage, void>>();

  constructor(private readonly options: EngineOptions) {
    this.ready = Engine.open(options);
  }

  async call(
    id: number,
    { name, newLists, engine: options }: Extract<ChildRequest, { kind: 'call' }>,
    args: unknown[],
  ): Promise<Returned> {
    this.lists.push(...newLists);
    const engine = await this.ready;
    engine.timeZone = options.timeZone;
    await loadLists(engine, this.lists);
    const work = calls[name as CallName] as (engine: Engine, ...args: unknown[]) => unknown;
    const result = await work(engine, ...args);
    if (!hasPages(result)) return { result };
    this.results.set(id, pagesInTurn(result));
    return { result: { ...result, pages: undefined }, batch: await this.nextBatch(id) };
  }

  /** Reads ahead, so that a small result takes one message. */
  async nextBatch(callId: number): Promise<PageBatch> {
    const result = this.results.get(callId)!;
    const path = join(this.options.folder, `${process.pid}-${callId}.rows`);
    const batch: PageBatch = { path, pages: [], isLast: true };
    let size = 0;
    try {
      for (let next = await result.next(); !next.done; next = await result.next()) {
        const { bytes, rowCount, columnCount } = next.value;
        overwriteAt(path, size, bytes);
        batch.pages.push({ byteLength: bytes.length, rowCount, columnCount });
        size += bytes.length;
        if (size < BATCH_BYTES) continue;
        // Only a collection frees DuckDB's chunks, whose size V8 does not know.
        globalThis.gc?.({ type: 'minor' });
        return { ...batch, isLast: false };
      }
    } catch (error) {
      batch.failure = failureOf(error);
    }
    this.results.delete(callId);
    return batch;
  }

  async drop(callId: number): Promise<void> {
    await this.results.get(callId)?.return();
    this.results.delete(callId);
  }

  async close(): Promise<void> {
    await (await this.ready).close();
  }
}
