import { extname } from 'node:path';
import { suggest } from '../../shared/core/suggest.js';
import { type OutputFormat, outputFormats } from '../../shared/files/options.js';
import { badUsage } from '../exit-codes.js';

export type ShownFormat = OutputFormat | 'table';

const shownFormats: readonly ShownFormat[] = ['table', ...outputFormats];

export function formatOfFile(name: string): OutputFormat | undefined {
  const extension = extname(name.toLowerCase().replace(/\.gz$/, '')).slice(1);
  if (extension === 'jsonl') return 'ndjson';
  return outputFormats.find((format) => format === extension);
}

export function chooseFormat(given: string | undefined, file: string | undefined): ShownFormat {
  const isForPeople = file === undefined && process.stdout.isTTY;
  if (given === undefined) {
    if (file === undefined) return isForPeople ? 'table' : 'json';
    const format = formatOfFile(file);
    if (format) return format;
    const endings = outputFormats.map((known) => `.${known}`).join(', ');
    throw badUsage(
      `The name ${file} tells no format. End it in one of ${endings}, or add --format.`,
    );
  }
  const format = shownFormats.find((known) => known === given.toLowerCase());
  if (!format) throw badUsage(`There is no format "${given}". ${suggest(given, shownFormats)}`);
  if (isForPeople && (format === 'parquet' || format === 'xlsx')) {
    throw badUsage(`A terminal cannot show ${format}. Add --output with the name of a file.`);
  }
  return format;
}
