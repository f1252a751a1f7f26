import { readFile, rm, writeFile } from 'node:fs/promises';
import type { Scratch } from './scratch.js';

/**
 * Holds the bulk data that passes between an operation's steps, so that plans and partials stay
 * small JSON that names parts by id. Inline it is local; in a job it is Blob Storage.
 */
export interface PartStore {
  put(bytes: Buffer): Promise<string>;
  get(id: string): Promise<Buffer>;
  /** Says that this run will not read the part again. A store may keep it for a repeat. */
  release(id: string): Promise<void>;
}

const MEMORY_BYTES = 8 << 20;

/** Keeps the first few megabytes in memory and the rest in temporary files. */
export class LocalParts implements PartStore {
  private readonly inMemory = new Map<string, Buffer>();
  private bytesInMemory = 0;
  private partsMade = 0;

  constructor(private readonly scratch: Scratch) {}

  async put(bytes: Buffer): Promise<string> {
    if (this.bytesInMemory + bytes.length <= MEMORY_BYTES) {
      const id = String(this.partsMade++);
      this.inMemory.set(id, bytes);
      this.bytesInMemory += bytes.length;
      return id;
    }
    const path = await this.scratch.newPath('part');
    await writeFile(path, bytes);
    return path;
  }

  async get(id: string): Promise<Buffer> {
    return this.inMemory.get(id) ?? readFile(id);
  }

  async release(id: string): Promise<void> {
    const held = this.inMemory.get(id);
    if (!held) return rm(id, { force: true });
    this.inMemory.delete(id);
    this.bytesInMemory -= held.length;
  }
}

/** Reads each part once, and lets go of it. */
export async function* drainParts(ids: readonly string[], parts: PartStore): AsyncIterable<Buffer> {
  for (const id of ids) {
    const bytes = await parts.get(id);
    await parts.release(id);
    yield bytes;
  }
}
