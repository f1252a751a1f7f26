import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** The private temporary folder of one run. It is made on first use. */
export class Scratch {
  private created?: Promise<string>;
  private filesNamed = 0;

  folder(): Promise<string> {
    this.created ??= mkdtemp(join(tmpdir(), 'ringside-'));
    return this.created;
  }

  /** A path in the folder that nothing else uses. */
  async newPath(extension: string): Promise<string> {
    const name = `${this.filesNamed++}.${extension}`;
    return join(await this.folder(), name);
  }

  async remove(): Promise<void> {
    if (this.created) await rm(await this.created, { recursive: true, force: true });
  }
}
