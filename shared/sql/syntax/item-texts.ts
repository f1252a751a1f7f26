interface Token {
  /** In lower case. */
  text: string;
  start: number;
  end: number;
}

const tokenPattern = new RegExp(
  [
    /--[^\n]*|\/\*[^]*?\*\//,
    /e'(?:[^'\\]|\\[^]|'')*'|'(?:[^']|'')*'/,
    /"(?:[^"]|"")*"|`[^`]*`/,
    /\$(\w*)\$[^]*?\$\1\$/,
    /[.$]?[\p{L}\p{N}_]+|\S/u,
  ]
    .map((part) => part.source)
    .join('|'),
  'giu',
);

const clauseWords = new Set(
  'from where group having window qualify order limit offset fetch using union intersect except ;'.split(
    ' ',
  ),
);

function tokenise(sql: string): Token[] {
  return [...sql.matchAll(tokenPattern)]
    .filter(([text]) => !text.startsWith('--') && !text.startsWith('/*'))
    .map(({ 0: text, index }) => ({
      text: text.toLowerCase(),
      start: index,
      end: index + text.length,
    }));
}

/** The tokens after SELECT, split at its own commas, up to its next clause. */
function splitItems(tokens: Token[]): Token[][] {
  const items: Token[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    const item = items.at(-1)!;
    if ('([{'.includes(token.text)) depth++;
    if (')]}'.includes(token.text)) depth--;
    const continuesItem = ['distinct', 'within'].includes(item.at(-1)?.text ?? '');
    if (depth < 0 || (depth === 0 && clauseWords.has(token.text) && !continuesItem)) break;
    if (depth === 0 && token.text === ',') items.push([]);
    else item.push(token);
  }
  return items.filter((item) => item.length > 0);
}

function withoutQuantifier(tokens: Token[]): Token[] {
  if (!['distinct', 'all'].includes(tokens[0]?.text ?? '')) return tokens;
  if (tokens[1]?.text !== 'on') return tokens.slice(1);
  const lastOfTargets = splitItems(tokens.slice(3)).at(-1)!.at(-1)!;
  return tokens.slice(tokens.indexOf(lastOfTargets) + 2);
}

/**
 * The items of the select list that holds `offset`, as they were written. DuckDB's tree does not
 * say where an expression starts and ends, and prints `count(*)` as `count_star()`.
 */
export function itemTexts(sql: string, offset: number): string[] {
  const tokens = tokenise(sql);
  const keyword = tokens.findLastIndex((token) => token.text === 'select' && token.start < offset);
  if (keyword < 0) return [];
  const items = splitItems(withoutQuantifier(tokens.slice(keyword + 1)));
  return items.map((item) => sql.slice(item[0]!.start, item.at(-1)!.end));
}
