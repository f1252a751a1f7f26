import { RingsideError } from '../../core/errors.js';
import { isJsonObject, LosslessNumber, stringifyJson } from '../../core/json.js';
import type { Cell } from '../../values/cql-type.js';
import { cellFromJson, textParser } from '../../values/encode.js';
import { fromCqlsh } from '../dialects/cqlsh.js';
import { fromDsbulk } from '../dialects/dsbulk.js';
import { type FieldPlace, respellerFor } from '../spelling/respell.js';
import { isInteger, isNumeric } from '../type-families.js';
import { quoted } from './guesses.js';
import { fieldText } from './header.js';
import { BrokenField } from './records.js';

const dialectReaders = { rfc4180: undefined, cqlsh: fromCqlsh, dsbulk: fromDsbulk };

/** A spreadsheet saves a long number in CSV as 1.23457E+15, and itself holds only 15 digits. */
function looksRounded(value: unknown): boolean {
  if (value instanceof LosslessNumber) return Math.abs(Number(value.value)) >= 1e15;
  return typeof value === 'string' && value.length > 6 && /^\d[.,]\d+E\+[1-9]\d$/.test(value);
}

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
  const needsEveryDigit = isInteger(type);
  let hasWarnedOfRounding = false;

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

  function warnIfRounded(value: unknown): void {
    if (hasWarnedOfRounding || !looksRounded(value)) return;
    hasWarnedOfRounding = true;
    const message = `In the column ${quoted(place.name)}, ${fieldText(value)} may have been rounded by a spreadsheet. Keep long numbers there as text.`;
    run.warn('possibly_rounded', message);
  }

  function exact(value: unknown): unknown {
    if (isJson) return typeof value === 'string' ? exactText(value) : exactJson(value);
    if (needsEveryDigit) warnIfRounded(value);
    if (typeof value === 'string') return exactText(value);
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
