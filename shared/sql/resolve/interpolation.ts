import { call } from '../syntax/build.js';
import { type Expression, functionName } from '../syntax/tree.js';

const WIDENER = 'ringside_interpolable';

/** Makes a decimal a double, as these functions do with an integer, and leaves other types alone. */
export const WIDENER_MACRO = `CREATE MACRO ${WIDENER}(x DOUBLE) AS CAST(x AS DOUBLE), (x FLOAT) AS x, (x) AS x`;

const interpolating = new Set(['median', 'quantile_cont', 'mad']);

/** DuckDB cuts a value between two decimals to their scale: the median of 1 and 2 would be 1. */
export function widenInterpolated(node: Expression): void {
  const name = functionName(node)!;
  if (!interpolating.has(name)) return;
  const isWithinGroup = name === 'quantile_cont' && node.arguments?.length === 1;
  const holder = isWithinGroup ? node.order_bys?.orders?.[0] : node.arguments?.[0];
  if (holder) holder.expression = call(WIDENER, holder.expression);
}
