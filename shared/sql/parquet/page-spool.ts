import { type FileHandle, open, rm } from 'node:fs/promises';
import type { Scratch } from '../../core/scratch.js';
import { RowPage } from '../../values/row-page.js';

/** Pages that wait in a temporary file. */
export class PageSpool {
  private readonly entries: { size: number; rowCount: number; columnCount: number }[] = [];

  private constructor(
    private readonly path: string,
    private readonly file: FileHandle,
  ) {}

  static async open(scratch: Scratch): Promise<PageSpool> {
    const path = await scratch.newPath('pages');
    return new PageSpool(path, await open(path, 'a+'));
  }

  async add({ bytes, rowCount, columnCount }: RowPage): Promise<void> {
    this.entries.push({ size: bytes.length, rowCount, columnCount });
    await this.file.appendFile(bytes);
  }

  /** A page is valid until the next is asked for. */
  async *pages(): AsyncIterable<RowPage> {
    const largest = this.entries.reduce((most, entry) => Math.max(most, entry.size), 0);
    const buffer = Buffer.allocUnsafe(largest);
    let position = 0;
    for (const { size, rowCount, columnCount } of this.entries) {
      const { bytesRead } = await this.file.read(buffer, 0, size, position);
      if (bytesRead !== size) throw new Error('A temporary file of pages ends too soon.');
      position += size;
      yield new RowPage(buffer.subarray(0, size), rowCount, columnCount);
    }
  }

  async remove(): Promise<void> {
    await this.file.close();
    await rm(this.path, { force: true });
  }
}
