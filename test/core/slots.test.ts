import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Slots } from '../../shared/core/slots.js';

it('holds what a map would, under numbers below the most that it has held', () => {
  const addOrTake = fc.option(fc.nat(8), { freq: 2 });
  const alike = fc.property(fc.array(addOrTake, { size: 'medium' }), (steps) => {
    const slots = new Slots<number>();
    const model = new Map<number, number>();
    let most = 0;
    const add = (item: number) => {
      const slot = slots.add(item);
      expect(model.has(slot)).toBe(false);
      model.set(slot, item);
      most = Math.max(most, model.size);
      expect(slot).toBeLessThan(most);
    };
    const take = (slot: number) => {
      expect(slots.take(slot)).toBe(model.get(slot));
      model.delete(slot);
    };
    steps.forEach((slot, item) => (slot === null ? add(item) : take(slot)));

    expect(slots.size).toBe(model.size);
    expect(new Set(slots.takeAll())).toEqual(new Set(model.values()));
    expect(slots.size).toBe(0);
  });
  fc.assert(alike, { seed: 3 });
});
