import { hasCode, RingsideError } from '../../core/errors.js';
import { isJsonObject, LosslessNumber, parseJson, stringifyJson } from '../../core/json.js';
import type { CqlType } from '../../values/cql-type.js';
import { isComposite, partTypes } from '../../values/type-parts.js';
import { quoted } from '../input/guesses.js';

/** A field that `dsbulk unload` wrote, as the JSON value that Ringside takes for it. */
export function fromDsbulk(type: CqlType, text: string): unknown {
  if (type.kind === 'vector' && text === 'NULL') return null;
  return translate(type, isComposite(type) ? parseComposite(text) : text);
}

function parseComposite(text: string): unknown {
  try {
    return parseJson(text, 'It');
  } catch (error) {
    if (!hasCode(error, 'invalid_json')) throw error;
    throw notFromDsbulk(text, 'JSON, as DSBulk writes a collection');
  }
}

/** A value of the wrong shape goes on as it is, for the type's codec to refuse. */
function translate(type: CqlType, value: unknown): unknown {
  if (type.kind === 'blob' && typeof value === 'string') return hexOf(value);
  if (type.kind === 'boolean') {
    const digit = value instanceof LosslessNumber ? value.value : value;
    return digit === '0' || digit === '1' ? digit === '1' : value;
  }
  if (!isComposite(type)) return value;
  if (Array.isArray(value)) {
    const types = partTypes(type);
    return value.map((item, index) => translate(types[index % types.length]!, item));
  }
  if (!isJsonObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map((entry) => translateEntry(type, ...entry)));
}

function translateEntry(type: CqlType, key: string, item: unknown): [string, unknown] {
  if (type.kind === 'map') {
    const exactKey = fromDsbulk(type.key, key);
    const keyText = typeof exactKey === 'string' ? exactKey : stringifyJson(exactKey);
    return [keyText, translate(type.value, item)];
  }
  const field = type.kind === 'udt' ? type.fields.find(({ name }) => name === key) : undefined;
  return [key, field ? translate(field.type, item) : item];
}

function hexOf(base64: string): string {
  const bytes = Buffer.from(base64, 'base64');
  if (bytes.toString('base64') !== base64) {
    throw notFromDsbulk(base64, 'Base64, as DSBulk writes a blob');
  }
  return `0x${bytes.toString('hex')}`;
}

function notFromDsbulk(text: string, form: string): RingsideError {
  const message = `${quoted(text)} is not ${form}. Mend it, or give the file's own dialect.`;
  return new RingsideError('invalid_value', message);
}
