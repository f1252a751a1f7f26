/**
 * A set of short-lived items, each under a small number. A `Set` would do, but the tables that it
 * outgrows keep their items alive until a full garbage collection.
 */
export class Slots<Item> {
  private readonly items: (Item | undefined)[] = [];
  private readonly free: number[] = [];

  get size(): number {
    return this.items.length - this.free.length;
  }

  add(item: Item): number {
    const slot = this.free.pop() ?? this.items.length;
    this.items[slot] = item;
    return slot;
  }

  get(slot: number): Item | undefined {
    return this.items[slot];
  }

  take(slot: number): Item | undefined {
    const item = this.items[slot];
    if (item === undefined) return undefined;
    this.items[slot] = undefined;
    this.free.push(slot);
    return item;
  }

  all(): Item[] {
    return this.items.filter((item) => item !== undefined);
  }

  /** Their numbers are then of no more use, and may be given to later items. */
  takeAll(): Item[] {
    const all = this.all();
    this.items.length = 0;
    this.free.length = 0;
    return all;
  }
}
