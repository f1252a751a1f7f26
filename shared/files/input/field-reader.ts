import { RingsideError } from '../../core/errors.js';
import { isJsonObject, LosslessNumber, stringifyJson } from '../../core/json.js';
import type { Cell } from '../../values/cql-type.js';
import { cellFromJson, textParser } from '../../values/encode.js';
import { fromCqlsh } from '../dialects/cqlsh.js';
import { fromDsbulk } from '../dialects/dsbulk.js';
import { type FieldPlace, respellerFor } from '../spelling/respell.js';
import { isNumeric } from '../type-families.js';
import { quoted } from './guesses.js';
import { BrokenField } from './records.js';

const dialectReaders = { rfc4180: undefined, cqlsh: fromCqlsh, dsbulk: fromDsbulk };

/** Turns the values of one field into cells of one type. */
export interface FieldReader {
  /** The value in the form that a clean JSON file would have. */
  exact(value: unknown): unknown;
  cell(value: unknown): Cell;
}

/** With `holdsAnyJson`, the column was made as text for a field whose values differ in type. */
export function fieldReader(place: FieldPlace, holdsAnyJson: boolean): FieldReader {
  const { type, isJson, options, run } = place;
  const parse = textParser(type);
  const respell = respellerFor(place);
  const fromDialect = isJson ? undefined : dialectReaders[options.dialect ?? 'rfc4180'];

  function exactText(text: string): unknown {
    const value = fromDialect ? fromDialect(type, text) : text;
    return respell && typeof value === 'string' ? respell(value) : value;
  }

  function exactJson(value: unknown): unknown {
    if (type.kind !== 'text' || value === null) return value;
    if (holdsAnyJson) return stringifyJson(value);
    if (options.strict || !(Array.isArray(value) || isJsonObject(value))) return value;
    const message = `The column ${quoted(place.name)} is text, so its objects and arrays were stored as JSON text.`;
    run.warn('stored_as_json', message);
    return stringifyJson(value);
  }

  function exact(value: unknown): unknown {
    if (typeof value === 'string') return exactText(value);
    if (isJson) return exactJson(value);
    if (value instanceof BrokenField) throw new RingsideError('invalid_value', value.problem);
    // A sheet's number has no spelling, but goes into other types as its digits.
    return value instanceof LosslessNumber && !isNumeric(type) ? exactText(value.value) : value;
  }

  function cell(value: unknown): Cell {
    const exactValue = exact(value);
    return typeof exactValue === 'string' ? parse(exactValue) : cellFromJson(type, exactValue);
  }
  return { exact, cell };
}
