export const decimalSeparators = ['.', ','] as const;
export type DecimalSeparator = (typeof decimalSeparators)[number];

const MAX_SPELLED_LENGTH = 1000;

function numberPattern(separator: DecimalSeparator): RegExp {
  const mark = `[${separator === '.' ? ',' : '.'} \u00a0\u202f\u2009'’]`;
  const inThrees = String.raw`[1-9]\d{0,2}(?:${mark}\d{3})+`;
  const indian = String.raw`[1-9]\d?(?:,\d\d)+,\d{3}`;
  const grouped = separator === '.' ? `${inThrees}|${indian}` : inThrees;
  const fraction = String.raw`(?:[${separator}](\d*))?`;
  return new RegExp(String.raw`^([+-]?)(?:(${grouped})|(\d*))${fraction}(e[+-]?\d+)?$`, 'i');
}

const patterns = { '.': numberPattern('.'), ',': numberPattern(',') };

/** The sign in front and the digits in ASCII: `(5)`, `5-` and `−５` all become `-5`. */
function withPlainSigns(text: string): string {
  return text
    .trim()
    .replace(/[０-９．，＋－]/g, (character) => character.normalize('NFKC'))
    .replace(/^[−–]/, '-')
    .replace(/^\((\d.*)\)$|^(\d.*)-$/, '-$1$2');
}

/** The exact form of a number as people write it; undefined if it is none with this separator. */
export function readNumber(text: string, separator: DecimalSeparator): string | undefined {
  if (text.length > MAX_SPELLED_LENGTH) return undefined;
  const pattern = patterns[separator];
  const match = pattern.exec(text) ?? pattern.exec(withPlainSigns(text));
  if (!match) return undefined;
  const [, sign, grouped, digits, fraction, exponent = ''] = match;
  if (grouped && exponent) return undefined;
  const whole = grouped?.replace(/\D/g, '') ?? digits;
  if (!whole && !fraction) return undefined;
  return `${sign}${whole}${fraction === undefined ? '' : `.${fraction}`}${exponent}`;
}

/** 1.234 is exact as it stands, but is a thousand times as much in a file with decimal commas. */
export const mayBeGrouped = (plain: string) => /^-?[1-9]\d{0,2}\.\d{3}$/.test(plain);
