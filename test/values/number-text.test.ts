import fc from 'fast-check';
import { expect, it } from 'vitest';
import { nearestDouble, nearestFloat, shortestFloatText } from '../../shared/values/number-text.js';

it.each([
  ['1.00000017881393432617187499', 1 + 2 ** -23],
  ['1.000000178813934326171875', 1 + 2 ** -22],
  ['1.000000059604644775390625', 1],
  ['-1.00000005960464477539062501', -1 - 2 ** -23],
  ['340282356779733661637539395458142568447', 2 ** 128 - 2 ** 104],
  ['340282356779733661637539395458142568448', Infinity],
  ['7.0064923216240853546186479164495806565e-46', 2 ** -149],
])('rounds %s once, though its double is halfway between two floats', (text, expected) => {
  expect(nearestFloat(text)).toBe(expected);
});

it.each([
  [11.33, '11.33'],
  [16_777_216, '16777216'],
  [123_456_792, '123456790'],
  [2 ** -149, '1e-45'],
  [2 ** -96, '1.2621775e-29'],
  [2 ** 128 - 2 ** 104, '3.4028235e+38'],
])('prints the float %d as %s', (value, text) => {
  expect(shortestFloatText(Math.fround(value))).toBe(text);
});

it('reads plain digits as the double that JavaScript reads', () => {
  const plain = fc.stringMatching(/^-?\d{1,10}(\.\d{0,12})?$/);
  const agrees = fc.property(plain, (text) => Object.is(nearestDouble(text), Number(text)));
  fc.assert(agrees, { seed: 7, numRuns: 5000 });
});

it.each(['', '-', '.', '-.', '1.2.3', '1-', ' 1', '0x10', 'Infinity'])(
  'finds no number in %j',
  (text) => {
    expect(nearestDouble(text)).toBeNaN();
  },
);

it('prints a float with no more digits than it needs', () => {
  const floats = fc.oneof(
    fc.float({ noNaN: true, noDefaultInfinity: true }),
    fc.integer().map((value) => Math.fround(value / 1000)),
  );
  const shortest = fc.property(floats, (value) => {
    fc.pre(value !== 0);
    const text = shortestFloatText(value);
    expect(nearestFloat(text)).toBe(value);
    const digits = Number(text)
      .toExponential()
      .replace(/e.*|\D/g, '').length;
    expect(digits > 1 && nearestFloat(value.toPrecision(digits - 1))).not.toBe(value);
  });
  fc.assert(shortest, { seed: 5, numRuns: 5000 });
});
