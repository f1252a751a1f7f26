import { crc32 } from 'node:zlib';
import type { Table } from './dataset.js';

/** The count of some rows, and a checksum of all their cells that does not mind the rows' order. */
export class Digest {
  private count = 0;
  private checksum = 0;
  private readonly isFloat: boolean[];

  constructor(table: Table) {
    this.isFloat = Object.values(table.dataset.columns).map((type) => type === 'float');
  }

  add(cells: unknown[]): void {
    const texts = cells.map((cell, column) =>
      String(this.isFloat[column] ? Math.fround(Number(cell)) : cell),
    );
    this.count++;
    this.checksum = (this.checksum + crc32(texts.join('\t'))) % 2 ** 48;
  }

  toAnswer(): string[][] {
    return [[`${this.count} rows`, `checksum ${this.checksum}`]];
  }
}

const known = new Map<string, string[][]>();

/** Of the generated rows, not of what the server holds. */
export async function digestOfTable(table: Table): Promise<string[][]> {
  if (!known.has(table.name)) {
    const digest = new Digest(table);
    for (const row of await table.rows()) digest.add(row);
    known.set(table.name, digest.toAnswer());
  }
  return known.get(table.name)!;
}
