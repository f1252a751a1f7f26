import { driver } from '../wire/driver.js';

/** A partition key in the form that the server hashes. */
function serialiseKey(cells: readonly Buffer[]): Buffer {
  if (cells.length === 1) return cells[0]!;
  const bytes = Buffer.allocUnsafe(cells.reduce((size, cell) => size + cell.length + 3, 0));
  let end = 0;
  for (const cell of cells) {
    end = bytes.writeUInt16BE(cell.length, end);
    end += cell.copy(bytes, end);
    bytes[end++] = 0;
  }
  return bytes;
}

export const tokenOf = (partitionKey: readonly Buffer[]) =>
  driver().murmur3Token(serialiseKey(partitionKey));

/** One data center's tokens. The next node round the ring holds a replica, at any replication. */
export class Ring<Node> {
  private readonly stops: { token: number; node: Node }[];

  constructor(owners: { tokens: number[]; node: Node }[]) {
    this.stops = owners
      .flatMap(({ tokens, node }) => tokens.map((token) => ({ token, node })))
      .sort((a, b) => a.token - b.token);
  }

  ownerOf(token: number): Node | undefined {
    let low = 0;
    let high = this.stops.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.stops[middle]!.token < token) low = middle + 1;
      else high = middle;
    }
    return (this.stops[low] ?? this.stops[0])?.node;
  }
}
