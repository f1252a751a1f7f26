import { readFileSync } from 'node:fs';

export const readPage = (path: string) => readFileSync(path, 'utf8');

/** The cells of each row of the table whose first heading is given, without their code marks. */
export function tableRows(page: string, firstHeading: string): string[][] {
  const lines = page.split('\n');
  const start = lines.findIndex((line) => line.startsWith(`| ${firstHeading} `));
  const body = lines.slice(start + 2, lines.indexOf('', start));
  const cellsOf = (line: string) => line.split(/(?<!\\)\|/).slice(1, -1);
  return body.map((line) =>
    cellsOf(line).map((cell) =>
      cell
        .trim()
        .replace(/^`(.*)`$/, '$1')
        .replaceAll('\\|', '|'),
    ),
  );
}
