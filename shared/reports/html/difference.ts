/** Sums of floats differ in their last digits from run to run; less than this share is no change. */
const FLOAT_NOISE = 1e-12;
const FLOAT_DIGITS = 6;
const MAX_EXACT_SCALE = 100;

export interface Difference {
  rises: boolean;
  /** Without its sign. */
  amount: string;
  /** Of the earlier value, where that was not 0. */
  percent?: number;
}

function parseDecimal(text: string): { unscaled: bigint; scale: number } | undefined {
  const [, whole, fraction = ''] = /^(-?\d+)(?:\.(\d+))?$/.exec(text) ?? [];
  if (whole === undefined || fraction.length > MAX_EXACT_SCALE) return undefined;
  return { unscaled: BigInt(whole + fraction), scale: fraction.length };
}

function subtractExactly(now: string, before: string): string | undefined {
  const [a, b] = [parseDecimal(now), parseDecimal(before)];
  if (!a || !b) return undefined;
  const scale = Math.max(a.scale, b.scale);
  const change =
    a.unscaled * 10n ** BigInt(scale - a.scale) - b.unscaled * 10n ** BigInt(scale - b.scale);
  const digits = String(change < 0n ? -change : change).padStart(scale + 1, '0');
  const amount = scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
  return change < 0n ? `-${amount}` : amount;
}

function subtractFloats(now: number, before: number): string {
  const change = now - before;
  if (Number.isFinite(change) && Math.abs(change) <= Math.abs(before) * FLOAT_NOISE) return '0';
  return String(
    Math.abs(change) >= 10 ** FLOAT_DIGITS
      ? Math.round(change)
      : Number(change.toPrecision(FLOAT_DIGITS)),
  );
}

/** Between two numbers as text; exact but for floats. Undefined where they are not both finite. */
export function differenceOf(
  now: string,
  before: string,
  isFloat: boolean,
): Difference | 'none' | undefined {
  const exact = isFloat ? undefined : subtractExactly(now, before);
  const change = exact ?? subtractFloats(Number(now), Number(before));
  if (!Number.isFinite(Number(change))) return undefined;
  if (Number(change) === 0) return 'none';
  const percent = Math.abs((100 * Number(change)) / Number(before));
  return {
    rises: !change.startsWith('-'),
    amount: change.replace('-', ''),
    percent: Number.isFinite(percent) ? percent : undefined,
  };
}
