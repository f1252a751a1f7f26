import { expect, it } from 'vitest';
import { readResponse } from '../../../shared/cassandra/wire/response.js';

const short = (value: number) => Buffer.of(value >> 8, value);
const int = (value: number) => Buffer.concat([short(value >> 16), short(value)]);
const text = (value: string) => Buffer.concat([short(value.length), Buffer.from(value)]);

function double(value: number): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeDoubleBE(value);
  return bytes;
}

function payloadOf(entries: Record<string, Buffer | null>): Buffer[] {
  const pairs = Object.entries(entries).map(([key, value]) =>
    Buffer.concat(value ? [text(key), int(value.length), value] : [text(key), int(-1)]),
  );
  return [short(pairs.length), ...pairs];
}

/** The answer to a change of the schema, so that its kind shows whether all before it was read. */
function read(flags: number, ...start: Buffer[]) {
  const body = Buffer.concat([...start, int(5)]);
  const header = { version: 4, flags, streamId: 1, opcode: 8, bodyLength: body.length };
  return readResponse({ header, body });
}

it('finds the charge among other entries of the payload, and after warnings', () => {
  const payload = payloadOf({
    ActivityId: Buffer.alloc(16),
    RequestCharge: double(5.52),
    RequestChange: double(9),
    Nothing: null,
  });

  expect(read(0x0c, short(1), text('Slow.'), ...payload)).toMatchObject({
    charge: 5.52,
    warnings: ['Slow.'],
    changedSchema: true,
  });
});

it.each([{}, { RequestCharge: null }, { RequestCharge: int(5) }])(
  'has no charge in %j',
  (entries) => {
    expect(read(0x04, ...payloadOf(entries))).toMatchObject({ charge: null, changedSchema: true });
  },
);
