import { RingsideError } from '../core/errors.js';
import type { Run } from '../core/run.js';
import type { ByteSource } from '../core/spool.js';
import type { RowSource } from './contract.js';
import { openCsv } from './csv/read-csv.js';
import { firstBytes } from './input/bytes.js';
import {
  binaryFormat,
  charsetOf,
  formatOfText,
  isGzip,
  labelledFormat,
  type Labels,
} from './input/detect-format.js';
import { evidentEncoding, findEncoding } from './input/encoding.js';
import { brokenAt, emptyFile, type Reading } from './input/guesses.js';
import { gunzipped } from './input/gzip.js';
import { recordSource } from './input/record-source.js';
import type { RecordOpener } from './input/records.js';
import { textSample, textSource } from './input/text-source.js';
import { openJson } from './json/read-json.js';
import type { InputOptions } from './options.js';

const HEAD_BYTES = 1024;

/** Settles a file's format and encoding. Its header and values are judged when it is read. */
export async function openRows(
  given: ByteSource,
  options: InputOptions & Labels,
  run: Run,
): Promise<RowSource> {
  const reading = { options, run };
  const source = isGzip(await firstBytes(given, 2)) ? await gunzipped(given, run) : given;
  const head = await firstBytes(source, HEAD_BYTES);
  const binary = binaryFormat(head);
  const { format } = options;
  if (format && format !== binary && (binary || format === 'parquet' || format === 'xlsx')) {
    const message = `The data is ${binary ?? `not ${format}`}, but format=${format} was given. Leave the option out, or send the right file.`;
    throw new RingsideError('invalid_file', message);
  }
  if (binary === 'parquet') {
    const { openParquet } = await import('./parquet/parquet-source.js');
    return openParquet(source, reading);
  }
  if (binary === 'xlsx') {
    const { openXlsx } = await import('./xlsx/read-xlsx.js');
    return openXlsx(source, reading);
  }
  return recordSource(await textOpener(source, head, options, reading), source.size, reading);
}

async function textOpener(
  source: ByteSource,
  head: Buffer,
  labels: Labels,
  reading: Reading,
): Promise<RecordOpener> {
  const { options, run } = reading;
  const start = new TextDecoder(evidentEncoding(head)?.name).decode(head);
  if (start.startsWith('```')) {
    throw brokenAt(1, 'opens a Markdown code fence. Remove it, and the line that closes it.');
  }
  const format = options.format ?? labelledFormat(labels) ?? formatOfText(start);
  const isJson = format === 'json' || format === 'ndjson';
  const hints = { head, isJson, charset: charsetOf(labels.contentType) };
  const text = textSource(source, await findEncoding(source, hints, reading), run);

  const sample = start.trim() === '' ? await textSample(text, HEAD_BYTES) : undefined;
  if (sample?.isWhole && sample.text.trim() === '') {
    // That is what an export of no rows looks like in NDJSON alone.
    if (format !== 'ndjson') throw emptyFile();
    run.warn('empty_input', 'The data is empty, so there are no rows.');
  }
  if (isJson) return (expected) => openJson(text, reading, expected);
  return (expected) => openCsv(text, format === 'tsv', reading, expected);
}
