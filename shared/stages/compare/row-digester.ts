import { ByteBuffer } from '../../core/byte-buffer.js';
import { murmur3 } from '../../core/murmur3.js';
import type { CellOrUnset } from '../../values/cql-type.js';
import { addCell, type RowPage } from '../../values/row-page.js';
import { bucketOf, type BucketSums } from './bucket-sums.js';

/** The TTL that all compared cells of a row share, or else one for each cell and item. 0 is for ever. */
export type RowTtls = number | number[];

const [LASTING, EXPIRING, EXPIRING_AS_ONE] = [0, 1, 2];

/** Digests one row at a time, as the target holds it: its key, and then the filled columns. */
export class RowDigester {
  /** The row's cells, each after its length, and then which of them expire. */
  private readonly row = new ByteBuffer();
  private readonly keyDigest = new Int32Array(4);
  private readonly rowDigest = new Int32Array(4);

  constructor(private readonly keyLength: number) {}

  /** Takes the row from these places of a page, with no object for a cell. */
  takeFromPage(page: RowPage, row: number, places: readonly number[]): void {
    this.row.length = 0;
    for (let at = 0; at < places.length; at++) {
      page.copyCells(this.row, row, places[at]!, places[at]! + 1);
      if (at === this.keyLength - 1) this.digestKey();
    }
  }

  /** What is left off the key, or unset, counts as null. */
  takeCells(cells: readonly CellOrUnset[]): void {
    this.row.length = 0;
    for (let at = 0; at < Math.max(cells.length, this.keyLength); at++) {
      addCell(this.row, cells[at] ?? null);
      if (at === this.keyLength - 1) this.digestKey();
    }
  }

  /** Of a row that starts with the target's key. */
  bucketOf(cells: readonly CellOrUnset[], bits?: number): number {
    this.takeCells(cells.slice(0, this.keyLength));
    return bucketOf(this.keyDigest, bits);
  }

  /** Adds the row that was taken, and read at the second `now`. Without `ttls`, it needs a closer look. */
  addTo(sums: BucketSums, ttls: RowTtls | undefined, now: number): void {
    if (ttls === undefined) sums.markUnsure(this.keyDigest);
    else this.addExpiries(sums, sharedOrEach(ttls), now);
    murmur3(this.row.view, this.row.length, this.rowDigest);
    sums.addRow(this.keyDigest, this.rowDigest);
  }

  private addExpiries(sums: BucketSums, ttls: RowTtls, now: number): void {
    if (ttls === 0) return;
    if (typeof ttls === 'number') {
      this.row.addByte(EXPIRING_AS_ONE);
      return sums.addExpiry(this.keyDigest, 0, now + ttls);
    }
    ttls.forEach((ttl, item) => {
      this.row.addByte(ttl === 0 ? LASTING : EXPIRING);
      if (ttl > 0) sums.addExpiry(this.keyDigest, item, now + ttl);
    });
  }

  private digestKey(): void {
    murmur3(this.row.view, this.row.length, this.keyDigest);
  }
}

function sharedOrEach(ttls: RowTtls): RowTtls {
  if (typeof ttls === 'number') return ttls;
  const [first = 0] = ttls;
  return ttls.every((ttl) => ttl === first) ? first : ttls;
}
