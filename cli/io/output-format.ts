import { extname } from 'node:path';
import { suggest } from '../../shared/core/suggest.js';
import { badUsage } from '../exit-codes.js';

export function formatOfFile<Format>(name: string, formats: readonly Format[]): Format | undefined {
  const extension = extname(name.toLowerCase().replace(/\.gz$/, '')).slice(1);
  return formats.find((format) => format === (extension === 'jsonl' ? 'ndjson' : extension));
}

/** The format that is asked for, or that of the file's name, or the one that suits standard output. */
export function chooseFormat<Format extends string>(
  formats: readonly Format[],
  given: string | undefined,
  file?: string,
): Format | 'table' {
  if (given === undefined && file !== undefined) {
    const format = formatOfFile(file, formats);
    if (format) return format;
    const endings = formats.map((known) => `.${known}`).join(', ');
    throw badUsage(
      `The name ${file} tells no format. End it in one of ${endings}, or add --format.`,
    );
  }
  const isForPeople = file === undefined && process.stdout.isTTY;
  const wanted = given?.toLowerCase() ?? (isForPeople ? 'table' : 'json');
  const known = ['table', ...formats] as const;
  const format = known.find((name) => name === wanted);
  if (!format) throw badUsage(`There is no format "${given}". ${suggest(wanted, known)}`);
  if (isForPeople && (format === 'parquet' || format === 'xlsx')) {
    throw badUsage(`A terminal cannot show ${format}. Add --output with the name of a file.`);
  }
  return format;
}
