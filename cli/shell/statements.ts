/** Text in quotes or a comment, which may still be open; a semicolon; or any other character. */
const PIECE = new RegExp(
  [
    String.raw`(?<![\w$])[eE]'(?:[^'\\]|\\.|'')*'?`,
    `'[^']*'?`,
    `"[^"]*"?`,
    String.raw`\$(\p{L}\w*|)\$.*?(?:\$\1\$|$)`,
    String.raw`--[^\n]*`,
    String.raw`/\*.*?(?:\*/|$)`,
    '.',
  ].join('|'),
  'gsu',
);

const piecesOf = (text: string) => text.match(PIECE) ?? [];
const isComment = (piece: string) => piece.startsWith('--') || /^\/\*.*\*\/$/s.test(piece);

/** The text without comments, and with no line break outside quotes. */
export function onOneLine(text: string): string {
  let line = '';
  for (const piece of piecesOf(text)) {
    const isSpace = isComment(piece) || piece.trim() === '';
    if (!isSpace) line += piece;
    else if (!line.endsWith(' ')) line += ' ';
  }
  return line.trim();
}

/** The statements that a semicolon has ended, and the start of the next. */
export function splitStatements(text: string): { statements: string[]; rest: string } {
  const parts = [''];
  for (const piece of piecesOf(text)) {
    if (piece === ';') parts.push('');
    else parts[parts.length - 1] += piece;
  }
  const isSomething = (part: string) => onOneLine(part) !== '';
  const rest = parts.pop()!;
  return {
    statements: parts.filter(isSomething).map((statement) => statement.trim()),
    rest: isSomething(rest) ? rest : '',
  };
}

/** The names of the parameters, in lower case. */
export function parametersIn(statement: string): string[] {
  const bare = piecesOf(statement).map((piece) => ([...piece].length > 1 ? ' ' : piece));
  const found = bare.join('').matchAll(/\$([\p{L}\p{N}_]+)/gu);
  return [...found].map(([, name]) => name!.toLowerCase());
}
