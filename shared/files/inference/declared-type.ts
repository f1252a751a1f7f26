import { hasCode } from '../../core/errors.js';
import type { CqlType } from '../../values/cql-type.js';
import { isComposite, partTypes } from '../../values/type-parts.js';
import { parseType } from '../../values/type-text.js';

export function holdsKind(type: CqlType, kind: CqlType['kind']): boolean {
  if (type.kind === kind) return true;
  return isComposite(type) && partTypes(type).some((part) => holdsKind(part, kind));
}

/** The type that an answer names, unless a new table cannot have it, as with a user type. */
export function declaredType(text: string | undefined): CqlType | undefined {
  if (text === undefined) return undefined;
  try {
    const type = parseType(text);
    return type.kind === 'counter' ? { kind: 'bigint' } : type;
  } catch (error) {
    if (!hasCode(error, 'invalid_definition')) throw error;
    return undefined;
  }
}
