import { RingsideError } from '../../api/errors.js';
import { isJsonObject, LosslessNumber, numberTextOf, stringifyJson } from '../../core/json.js';
import type { CqlType } from '../../values/cql-type.js';
import { holdsKind, isComposite, isText } from '../../values/type-parts.js';
import { fromCqlsh } from '../dialects/cqlsh.js';
import { fromDsbulk, isDsbulkTime } from '../dialects/dsbulk.js';
import { fromMongo } from '../dialects/mongo.js';
import { checkItemCount } from '../limits.js';
import { exactMoment } from '../spelling/moments.js';
import { type FieldContext, respellerFor } from '../spelling/respell.js';
import { isDated, isInteger, isNumeric } from '../../values/type-families.js';
import { quoted } from '../guesses.js';
import { fieldText } from './header.js';
import { mapScalars, mapScalarsIn } from './nested-values.js';
import { BrokenField, ShownNumber } from '../records.js';

/** Gives a value of one field in the form that a clean JSON file would have. */
export type FieldReader = (value: unknown) => unknown;

/** With `holdsAnyJson`, the column was made as text for a field whose values differ in type. */
export function fieldReader(context: FieldContext, holdsAnyJson: boolean): FieldReader {
  const fromText = textReader(context);
  return context.isJson
    ? jsonReader(context, fromText, holdsAnyJson)
    : gridReader(context, fromText);
}

type TextReader = (text: string) => unknown;

/** For the scalars inside a collection, which are not respelled. */
function itemReader({ options, isJson }: FieldContext) {
  return (type: CqlType, given: unknown): unknown => {
    const value = isJson ? fromMongo(given) : given;
    const text = type.kind === 'timestamp' ? (numberTextOf(value) ?? value) : undefined;
    if (typeof text === 'string') return exactMoment(text, options);
    return options.dialect === 'dsbulk' ? fromDsbulk(type, value) : value;
  };
}

function textReader(context: FieldContext): TextReader {
  const { type, isJson, options } = context;
  const dialect = isJson && options.dialect !== 'dsbulk' ? undefined : options.dialect;
  const respell = respellerFor(context) ?? ((text) => text);
  const respelled = (value: unknown) => (typeof value === 'string' ? respell(value) : value);
  if (!isComposite(type)) {
    if (dialect === 'cqlsh') return (text) => respelled(fromCqlsh(type, text));
    return dialect === 'dsbulk' ? (text) => respelled(fromDsbulk(type, text)) : respell;
  }
  const readItem = itemReader(context);
  const hasItemsToRead =
    dialect === 'dsbulk' || holdsKind(type, 'timestamp') || holdsKind(type, 'udt');
  return (text) => {
    checkItemCount(text);
    if (dialect === 'cqlsh') return mapScalars(type, fromCqlsh(type, text), readItem);
    if (dialect === 'dsbulk' && type.kind === 'vector' && text === 'NULL') return null;
    const json = respell(text);
    return json !== null && hasItemsToRead ? mapScalarsIn(type, json, readItem) : json;
  };
}

function jsonReader(context: FieldContext, fromText: TextReader, holdsAnyJson: boolean) {
  const { type, name, options, run } = context;
  const readItem = itemReader(context);
  const takesDigits = isDated(type) || (options.dialect === 'dsbulk' && isDsbulkTime(name));
  return (given: unknown): unknown => {
    if (typeof given === 'string') return fromText(given);
    if (given === null) return null;
    if (isComposite(type)) return mapScalars(type, given, readItem);
    if (holdsAnyJson && type.kind === 'text') return stringifyJson(given);
    const value = given instanceof LosslessNumber ? given : fromMongo(given);
    if (typeof value === 'string') return fromText(value);
    if (takesDigits && value instanceof LosslessNumber) return fromText(value.value);
    const isNested = Array.isArray(given) || isJsonObject(given);
    if (type.kind !== 'text' || options.strict || !isNested) return readItem(type, value);
    const message = `The column ${quoted(name)} is text, so its objects and arrays were stored as JSON text.`;
    run.warn('stored_as_json', message);
    return stringifyJson(given);
  };
}

function gridReader({ type, isKey }: FieldContext, fromText: TextReader) {
  const needsEveryDigit = isInteger(type) || (isKey && (isNumeric(type) || isText(type)));
  return (value: unknown): unknown => {
    if (needsEveryDigit && looksRounded(value)) {
      const message = `${fieldText(value)} looks like a long number that a spreadsheet has rounded. Take it from its source again, and keep it there as text.`;
      throw new RingsideError('invalid_value', message);
    }
    if (typeof value === 'string') return fromText(value);
    if (value instanceof BrokenField) throw new RingsideError('invalid_value', value.problem);
    if (value instanceof ShownNumber && isText(type)) return value.shown;
    // A sheet's number has no spelling, but goes into other types as its digits.
    return value instanceof LosslessNumber && !isNumeric(type) ? fromText(value.value) : value;
  };
}

/** A spreadsheet keeps 15 digits, and saves a number of 12 or more in CSV as 1.23457E+15. */
function looksRounded(value: unknown): boolean {
  if (value instanceof LosslessNumber) {
    const size = Math.abs(Number(value.value));
    return size >= 1e15 && (size % 10 === 0 || !Number.isSafeInteger(size));
  }
  if (typeof value !== 'string' || value.length < 5) return false;
  if (value[value.length - 3] !== '+') return false;
  const [, fraction = '', exponent = '0'] = /^-?\d(?:[.,](\d+))?E\+(\d\d)$/.exec(value) ?? [];
  return Number(exponent) > Math.max(10, fraction.length);
}
