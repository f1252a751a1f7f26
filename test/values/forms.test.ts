import { describe, expect, it } from 'vitest';
import { parseJson } from '../../shared/core/json.js';
import { joinCell } from '../../shared/values/composite.js';
import { cellToJson } from '../../shared/values/decode.js';
import { cellFromJson, cellFromText } from '../../shared/values/encode.js';
import { sampleType } from '../support/arbitrary-values.js';

const encode = (type, json) => cellFromJson(sampleType(type), parseJson(json, 'It'));
const decode = (type, hex) => cellToJson(sampleType(type), Buffer.from(hex, 'hex'));
const failure = (code) => expect.objectContaining({ code });

describe('a JSON value', () => {
  it.each([
    ['boolean', '"false"', 'false'],
    ['boolean', '"TRUE"', 'true'],
    ['int', '1.0', '1'],
    ['int', '1e3', '1000'],
    ['int', '"-007"', '-7'],
    ['int', '"0x"', '"0x"'],
    ['int', '0e999999999', '0'],
    ['bigint', '9007199254740993', '9007199254740993'],
    ['varint', '-1e25', '-10000000000000000000000000'],
    ['decimal', '7.00', '7.00'],
    ['decimal', '"1.5e-7"', '0.00000015'],
    ['decimal', '"-.5"', '-0.5'],
    ['decimal', '1e60', '1e+60'],
    ['decimal', '120e3', '1.20e+5'],
    ['decimal', '1e999999999', '1e+999999999'],
    ['decimal', '-25e-2147483647', '-2.5e-2147483646'],
    ['float', '11.33', '11.33'],
    ['float', '-0', '-0.0'],
    ['float', '"-Infinity"', '"-Infinity"'],
    ['double', '"NaN"', '"NaN"'],
    ['text', '"0x"', '"0x"'],
    ['blob', '"0x00FF"', '"0x00ff"'],
    ['timestamp', '-1', '"1969-12-31T23:59:59.999Z"'],
    ['timestamp', '9223372036854775807', '"+292278994-08-17T07:12:55.807Z"'],
    ['timestamp', '-9223372036854775808', '"-292275055-05-16T16:47:04.192Z"'],
    ['timestamp', '"2020-01-01+0000"', '"2020-01-01T00:00:00.000Z"'],
    ['timestamp', '"2021-07-01 00:30+02:00"', '"2021-06-30T22:30:00.000Z"'],
    ['timestamp', '"2021-07-01T23:00:00.120000-0130"', '"2021-07-02T00:30:00.120Z"'],
    ['date', '"-5877641-06-23"', '"-5877641-06-23"'],
    ['date', '"2000-02-29"', '"2000-02-29"'],
    ['time', '"08:05"', '"08:05:00"'],
    ['time', '"08:05:00.0001"', '"08:05:00.000100"'],
    ['duration', '"1h30m"', '"PT1H30M"'],
    ['duration', '"-14mo2w1µs"', '"-P1Y2M14DT0.000001S"'],
    ['duration', '"P0001-02-03T04:05:10"', '"P1Y2M3DT4H5M10S"'],
    ['duration', '"P0D"', '"PT0S"'],
    ['inet', '"2001:DB8:0:0:0:0:0:1"', '"2001:db8::1"'],
    ['inet', '"::1.2.3.4"', '"::102:304"'],
    ['inet', '"::ffff:102:304"', '"::ffff:1.2.3.4"'],
    ['frozen<list<int>>', '[]', '[]'],
    ['frozen<list<int>>', 'null', 'null'],
    ['set<int>', '[10,-1,9,10]', '[-1,9,10]'],
    ['map<text, frozen<set<int>>>', '{"a":[]}', '{"a":[]}'],
    ['map<blob, int>', '{"0xff":2,"0xfe":1}', '{"0xfe":1,"0xff":2}'],
    ['map<text, int>', '{"__proto__":1}', '{"__proto__":1}'],
    [
      'map<timestamp, int>',
      '{"1":10,"2":20}',
      '{"1970-01-01T00:00:00.001Z":10,"1970-01-01T00:00:00.002Z":20}',
    ],
    ['tuple<int, text>', '[null,""]', '[null,""]'],
    ['address', '{"Zip Code":1}', '{"street":null,"Zip Code":1,"tags":null}'],
    ['vector<float, 3>', '[0.30000000000000004,2,-1e-3]', '[0.3,2,-0.001]'],
  ])('of type %s: %s reads back as %s', (type, json, expected) => {
    expect(cellToJson(sampleType(type), encode(type, json))).toBe(expected);
  });

  const refused = {
    boolean: ['1', '"yes"', '""'],
    tinyint: ['128', '-129', '"0x"'],
    int: ['1.9', '""', '" 1"', '"-"', '"0x10"', '2147483648', 'true', '[1]', '1e-999999999'],
    bigint: ['"12abc"', '9223372036854775808'],
    varint: ['1e999999999', '0.5'],
    decimal: ['"1,5"', '"."', '"1.2.3"', '"NaN"', '1e9999999999'],
    float: ['1e39', '1e-60', '""'],
    double: ['"1,5"', '1e309', '"0x1p3"'],
    text: ['1', 'true', '"\\ud800"', '{}'],
    ascii: ['"é"'],
    blob: ['"0x0"', '"00ff"', '"0xzz"', '""'],
    timestamp: [
      ...['1.5', '9223372036854775808', '"2021-02-30T00:00Z"', '"2021-07-01T00:00:00.0001Z"'],
      ...['"2021-07-01T24:00Z"', '"2021-07-01T00:00+25:00"', '"+292278994-08-17T07:12:55.808Z"'],
    ],
    date: ['"2021-02-30"', '"1900-02-29"', '"2021-13-01"', '"-5877641-06-22"', '20210701'],
    time: ['"24:00:00"', '"12:00:60"', '"12:00:00.0000000001"'],
    duration: ['""', '"-"', '"P"', '"P1DT"', '"30m1h"', '"P1M-1D"', '"2147483648d"', '"2562048h"'],
    uuid: ['"123"'],
    timeuuid: ['"00000000-0000-4000-8000-000000000000"'],
    inet: ['"example.org"', '"1.2.3"', '"010.0.0.1"', '"fe80::1%eth0"'],
    'list<int>': ['[null]', '["0x"]', '"[1]"', '{}', '"0x"'],
    'set<int>': ['[1,null]'],
    'map<int, int>': ['{"1":null}', '{"1":1,"1.0":2}', '{"a":1}', '[]'],
    'map<decimal, int>': ['{"1.0":1,"1.00":2}'],
    'tuple<int, int>': ['[1]', '[1,2,3]'],
    address: ['{"Street":"x"}', '{"__proto__":1}'],
    'vector<float, 3>': ['[1,2]', '[1,2,null]', '[1,2,"0x"]'],
  };
  const refusals = Object.entries(refused).flatMap(([type, all]) => all.map((one) => [type, one]));

  it.each(refusals)('of type %s: %s is refused', (type, json) => {
    expect(() => encode(type, json)).toThrow(failure('invalid_value'));
  });

  it('may be a plain number or bigint, unless digits may be lost', () => {
    const type = sampleType('bigint');
    expect(cellToJson(type, cellFromJson(type, 2n ** 60n + 1n))).toBe('1152921504606846977');
    expect(cellToJson(type, cellFromJson(type, -5))).toBe('-5');
    expect(() => cellFromJson(type, 2 ** 60)).toThrow(/give it as a string/);
    expect(() => cellFromJson(type, undefined)).toThrow(failure('invalid_value'));
  });

  it('is named in its error, clipped, with the type and the cure', () => {
    expect(() => encode('tinyint', '1.9')).toThrow(
      'The number 1.9 is not a valid tinyint. Give a whole number from -128 to 127.',
    );
    expect(() => cellFromText(sampleType('int'), 'x'.repeat(5000))).toThrow(
      /^"x{60}\.\.\. \(5000 characters\)" is not a valid int/,
    );
  });
});

describe('stored bytes', () => {
  it('have their big numbers quoted on request, at any depth', () => {
    const type = 'tuple<int, bigint, list<decimal>, varint>';
    const cell = encode(type, '[1,2,[3.0],4]');
    expect(cellToJson(sampleType(type), cell, { bigNumbers: 'string' })).toBe(
      '[1,"2",["3.0"],"4"]',
    );
  });

  it('read as null for the fields added after they were written', () => {
    expect(decode('address', '0000000161')).toBe('{"street":"a","Zip Code":null,"tags":null}');
  });

  it('may hold null items, as SQL results do', () => {
    const type = sampleType('list<int>');
    expect(cellToJson(type, joinCell(type, [null, encode('int', '1')]))).toBe('[null,1]');
  });

  it('show microseconds only where there are some', () => {
    const type = { kind: 'microtimestamp' as const };
    for (const text of ['1969-12-31T23:59:59.999999Z', '2021-07-01T00:00:00.120Z']) {
      expect(cellToJson(type, cellFromText(type, text))).toBe(`"${text}"`);
    }
  });

  it.each([
    ['text', '61ff'],
    ['int', '0001'],
    ['time', 'ffffffffffffffff'],
    ['list<int>', '7fffffff'],
    ['vector<float, 2>', '00000000'],
  ])('of type %s that make no value (%s) are an error', (type, hex) => {
    expect(() => decode(type, hex)).toThrow(failure('value_out_of_range'));
  });
});
