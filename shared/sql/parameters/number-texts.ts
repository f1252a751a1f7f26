import { hasCode } from '../../core/errors.js';
import { raw } from '../syntax/build.js';
import { become, type Expression, rewrite } from '../syntax/tree.js';
import { castLiteral, numberLiteral, textLiteral } from './literals.js';
import type { UndecidedText } from './parameters.js';

/** Fits only where text does. `=` would cast it, but COALESCE refuses to mix text with a number. */
function strictText({ text, peer }: UndecidedText): Expression {
  const value = raw(castLiteral({ text, sqlType: 'VARCHAR' }));
  if (!peer) return value;
  const children = [value, { ...rewrite(peer), alias: '' }];
  return { class: 'OPERATOR', type: 'OPERATOR_COALESCE', alias: '', children };
}

/**
 * From a URL every value is text, and DuckDB would round the "1.5" of `count(*) > $n` to 2.
 * So each such text is tried in its place, and becomes a number where text does not fit.
 */
export async function settleNumberTexts(
  texts: UndecidedText[],
  bind: () => Promise<unknown>,
): Promise<void> {
  for (const { node } of texts) become(node, raw('NULL'));
  for (const undecided of texts) {
    become(undecided.node, strictText(undecided));
    let literal = textLiteral;
    try {
      await bind();
    } catch (error) {
      if (!hasCode(error, 'invalid_sql', 'unknown_column')) throw error;
      literal = numberLiteral;
    }
    become(undecided.node, raw(literal(undecided.text)));
  }
}
