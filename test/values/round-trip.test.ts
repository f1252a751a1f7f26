import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { hasCode } from '../../shared/api/errors.js';
import { ByteBuffer } from '../../shared/core/byte-buffer.js';
import { parseJson } from '../../shared/core/json.js';
import { compareCells, keyHash, keyIdentity } from '../../shared/values/compare.js';
import { canConvert, cellConverter } from '../../shared/values/convert.js';
import { cellToJson, cellToText, jsonFormatter } from '../../shared/values/decode.js';
import { cellFromJson, cellFromText, valueWriter } from '../../shared/values/encode.js';
import { arbitraryCell, sampleType, sampleTypes } from '../support/arbitrary-values.js';

const types = [
  ...sampleTypes,
  { cql: 'counter', type: sampleType('counter') },
  { cql: 'microtimestamp', type: { kind: 'microtimestamp' as const } },
];
const seed = 7;

/** The result, or undefined where it fails with one of the codes and a short message. */
function unlessRefused<T>(action: () => T, ...codes): T | undefined {
  try {
    return action();
  } catch (error) {
    if (!hasCode(error, ...codes) || error.message.length > 400) throw error;
    return undefined;
  }
}

describe.each(types)('$cql', ({ type }) => {
  const cells = arbitraryCell(type, { allowEmpty: true });

  it('comes back byte for byte from JSON and from text', () => {
    const roundTrip = fc.property(cells, (cell) => {
      for (const bigNumbers of ['number', 'string'] as const) {
        const json = cellToJson(type, cell, { bigNumbers });
        expect(cellFromJson(type, parseJson(json, 'It'))).toEqual(cell);
      }
      expect(cellFromText(type, cellToText(type, cell))).toEqual(cell);
      const page = Buffer.concat([Buffer.from('before'), cell, Buffer.from('after')]);
      expect(jsonFormatter(type)(page, 6, 6 + cell.length)).toBe(cellToJson(type, cell));
    });
    fc.assert(roundTrip, { seed, numRuns: 200 });
  });

  it('is written into a page as the same bytes', () => {
    const written = fc.property(cells, (cell) => {
      const out = new ByteBuffer(4);
      out.addByte(1);
      valueWriter(type)(cellToText(type, cell), out);
      valueWriter(type)(parseJson(cellToJson(type, cell), 'It'), out);
      expect(out.contents()).toEqual(Buffer.concat([Buffer.of(1), cell, cell]));
    });
    fc.assert(written, { seed });
  });

  it('has one identity exactly where it compares as equal', () => {
    const agreement = fc.property(cells, cells, (a, b) => {
      const order = Math.sign(compareCells(type, a, b));
      expect(order + Math.sign(compareCells(type, b, a))).toBe(0);
      expect(keyIdentity([type], [a], 0) === keyIdentity([type], [b], 0)).toBe(order === 0);
      expect(keyHash([type], [a], 0, 1) === keyHash([type], [b], 0, 1)).toBe(order === 0);
    });
    fc.assert(agreement, { seed });
  });

  it('takes or cleanly refuses damaged text, and can print what it took', () => {
    const insert = fc.constantFrom('', '-', '.', '0', '9', 'e', 'e999999999', '"', '[', '\ud800');
    const damage = fc.property(cells, fc.nat(), fc.nat(2), insert, (cell, place, cut, piece) => {
      const whole = cellToText(type, cell);
      const at = place % (whole.length + 1);
      const text = whole.slice(0, at) + piece + whole.slice(at + cut);
      const taken = unlessRefused(() => cellFromText(type, text), 'invalid_value');
      expect(taken && cellFromText(type, cellToText(type, taken))).toEqual(taken);
    });
    fc.assert(damage, { seed, numRuns: 200 });
  });

  it('takes or cleanly refuses any JSON and any bytes', () => {
    const anything = fc.property(fc.jsonValue({ maxDepth: 2 }), fc.uint8Array(), (json, bytes) => {
      const value = parseJson(JSON.stringify(json), 'It');
      unlessRefused(() => cellFromJson(type, value), 'invalid_value');
      const text = unlessRefused(() => cellToJson(type, Buffer.from(bytes)), 'value_out_of_range');
      JSON.parse(text ?? 'null');
    });
    fc.assert(anything, { seed });
  });

  it('converts to each type it can, or cleanly refuses', () => {
    const targets = types.filter((target) => canConvert(type, target.type));
    const conversion = fc.property(cells, fc.constantFrom(...targets), (cell, { type: to }) => {
      const converted = unlessRefused(() => cellConverter(type, to)(cell), 'invalid_value');
      expect(converted && cellFromText(to, cellToText(to, converted))).toEqual(converted);
    });
    fc.assert(conversion, { seed, numRuns: 150 });
  });
});
