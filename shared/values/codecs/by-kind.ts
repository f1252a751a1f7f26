import type { ScalarType } from '../type-parts.js';
import { boolean } from './boolean.js';
import type { Codec } from './codec.js';
import { date, microtimestamp, time, timestamp } from './dates.js';
import { decimal } from './decimal.js';
import { duration } from './durations.js';
import { double, float } from './floats.js';
import { inet } from './inet.js';
import { bigint, int, smallint, tinyint, varint } from './integers.js';
import { ascii, blob, text } from './strings.js';
import { timeuuid, uuid } from './uuids.js';

export const codecs: Record<ScalarType['kind'], Codec> = {
  ascii,
  bigint,
  blob,
  boolean,
  counter: bigint,
  date,
  decimal,
  double,
  duration,
  float,
  inet,
  int,
  microtimestamp,
  smallint,
  text,
  time,
  timestamp,
  timeuuid,
  tinyint,
  uuid,
  varint,
};
