import { harmless, widthOf } from './text.js';

export type TableRow = readonly (string | null)[];

const GAP = '  ';
const NULL_TEXT = 'NULL';
const NUMBER = /^-?(?:\d+(?:\.\d+)?(?:e[+-]?\d+)?|NaN|Infinity)$/i;

/** The width of the terminal that a stream leads to. */
export const widthOfStream = (stream: NodeJS.WriteStream) => stream.columns || Infinity;

function shown(cell: string | null): string {
  if (cell === null) return NULL_TEXT;
  return cell === NULL_TEXT ? `"${cell}"` : harmless(cell);
}

const padding = (text: string, width: number) => ' '.repeat(width - widthOf(text));
const widest = (texts: string[]) => texts.reduce((most, text) => Math.max(most, widthOf(text)), 0);

/** Names and values, one pair a line. */
export function formatPairs(pairs: (readonly [string, string | null])[]): string {
  const names = pairs.map(([name]) => harmless(name));
  const width = widest(names);
  const lines = names.map(
    (name, index) => name + padding(name, width) + GAP + shown(pairs[index]![1]),
  );
  return `${lines.join('\n')}\n`;
}

/** Aligned columns; or, where they would not fit, one block for each row. No value is cut. */
export function formatTable(names: string[], rows: TableRow[], maxWidth = Infinity): string {
  const header = names.map(harmless);
  const body = rows.map((row) => row.map(shown));
  const widths = header.map((name, column) => widest([name, ...body.map((row) => row[column]!)]));
  const totalWidth = widths.reduce((total, width) => total + width + GAP.length, -GAP.length);
  if (totalWidth > maxWidth && names.length > 1 && rows.length > 0) {
    const pairsOf = (row: TableRow) => row.map((cell, column) => [names[column]!, cell] as const);
    return rows.map((row) => formatPairs(pairsOf(row))).join('\n');
  }

  const holdsNumbers = names.map((_, column) => {
    const values = rows.flatMap((row) => row[column] ?? []);
    return values.length > 0 && values.every((value) => NUMBER.test(value));
  });
  const align = (text: string, column: number) => {
    const space = padding(text, widths[column]!);
    return holdsNumbers[column] ? space + text : text + space;
  };
  const rule = widths.map((width) => '-'.repeat(Math.min(width, maxWidth)));
  const lines = [header, rule, ...body].map((cells) => cells.map(align).join(GAP).trimEnd());
  return `${lines.join('\n')}\n`;
}
