import type { Engine } from '../engine/engine.js';
import { isAggregate, makesRows } from './functions.js';
import { parseExpression } from './parse.js';
import type { SourceText } from './source-text.js';
import { type Expression, flatten } from './tree.js';

const beyondOneRow = new Map([
  ['SUBQUERY', 'A subquery'],
  ['WINDOW', 'A window function'],
  ['STAR', 'A * or COLUMNS'],
  ['POSITIONAL_REFERENCE', "A column's number"],
]);

function refuseOtherRows(expression: Expression, source: SourceText): void {
  for (const node of flatten(expression)) {
    let what = beyondOneRow.get(node.class);
    if (isAggregate(node)) what = 'An aggregate';
    if (makesRows(node)) what = 'A function that makes rows';
    if (!what) continue;
    const message = `${what} cannot be used here: the expression sees one row at a time, and only a query sees them all.`;
    throw source
      .error('forbidden_sql', message, node)
      .with({ cure: { kind: 'use-operation', operation: 'query' } });
  }
}

/** Fails unless the text is exactly one expression, and that sees one row at a time. */
export async function parseRowExpression(engine: Engine, text: string, start?: number) {
  const parsed = await parseExpression(engine, text, start);
  refuseOtherRows(parsed.expression, parsed.source);
  return parsed;
}

export async function checkRowExpression(engine: Engine, text: string): Promise<void> {
  await parseRowExpression(engine, text);
}
