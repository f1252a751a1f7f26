/** Reads the notation of the CQL native protocol. What it returns shares the body's memory. */
export class BodyReader {
  constructor(
    private readonly body: Buffer,
    public offset = 0,
  ) {}

  byte(): number {
    return this.body.readUInt8(this.skip(1));
  }

  short(): number {
    return this.body.readUInt16BE(this.skip(2));
  }

  int(): number {
    return this.body.readInt32BE(this.skip(4));
  }

  string(): string {
    return this.shortBytes().toString();
  }

  longString(): string {
    return this.take(this.int()).toString();
  }

  shortBytes(): Buffer {
    return this.take(this.short());
  }

  bytes(): Buffer | null {
    const length = this.int();
    return length < 0 ? null : this.take(length);
  }

  list<Item>(readItem: () => Item): Item[] {
    const items: Item[] = [];
    for (let left = this.short(); left > 0; left--) items.push(readItem());
    return items;
  }

  rest(): Buffer {
    return this.take(this.body.length - this.offset);
  }

  take(length: number): Buffer {
    return this.body.subarray(this.skip(length), this.offset);
  }

  /** Returns the offset that it left. */
  private skip(length: number): number {
    const start = this.offset;
    if (length < 0 || start + length > this.body.length) {
      throw new RangeError('The frame is cut off.');
    }
    this.offset += length;
    return start;
  }
}

export function short(value: number): Buffer {
  const buffer = Buffer.allocUnsafe(2);
  buffer.writeUInt16BE(value);
  return buffer;
}

export function int(value: number): Buffer {
  const buffer = Buffer.allocUnsafe(4);
  buffer.writeInt32BE(value);
  return buffer;
}

export const bytes = (value: Buffer | null) =>
  value ? Buffer.concat([int(value.length), value]) : int(-1);

export const shortBytes = (value: Buffer) => Buffer.concat([short(value.length), value]);

export const string = (text: string) => shortBytes(Buffer.from(text));

export const longString = (text: string) => bytes(Buffer.from(text));
