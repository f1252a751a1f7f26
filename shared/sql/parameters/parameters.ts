import { hasCode, RingsideError } from '../../core/errors.js';
import { numberTextOf } from '../../core/json.js';
import { suggest } from '../../core/suggest.js';
import type { Cell, Column, CqlType } from '../../values/cql-type.js';
import { cellFromJson, cellFromText } from '../../values/encode.js';
import { annotate, bareField, factsOf } from '../resolve/facts.js';
import { raw } from '../syntax/build.js';
import type { SourceText } from '../syntax/source-text.js';
import { argumentsOf, become, type Expression, functionName } from '../syntax/tree.js';
import type { StoredList } from './stored-lists.js';
import { cellLiteral, isNumberText, jsonLiteral, numberLiteral } from './literals.js';

/** What is known of the place where a parameter stands. */
interface Place {
  /** The column that it is compared with, or written to. */
  column?: Column;
  /** Whatever it is compared with. */
  peer?: Expression;
  wantsNumber?: boolean;
}

/** Text such as "1.5", in a place that may want text or a number. */
export interface UndecidedText {
  node: Expression;
  text: string;
  peer?: Expression;
}

const arithmetic = ['+', '-', '*', '/', '//', '%', '**', '^'];

export function toCell(type: CqlType, value: unknown): Cell {
  const given = value instanceof Date ? value.toISOString() : value;
  return typeof given === 'string' ? cellFromText(type, given) : cellFromJson(type, given);
}

export function placeBeside(peer: Expression): Place {
  if (functionName(peer) === 'uuid_time' && argumentsOf(peer).length === 1) {
    return { peer, column: { name: 'uuid_time()', type: { kind: 'timestamp' } } };
  }
  const field = bareField(peer);
  const { item } = factsOf(peer);
  // A name that is an alias too may mean that item, of another type.
  const isCertain = !item || bareField(item)?.name === field?.name;
  if (!field?.type || !isCertain) return { peer };
  return { peer, column: { name: field.name, type: field.type } };
}

export function placeOf(node: Expression, parent: Partial<Expression>): Place {
  if (parent.type?.startsWith('LIMIT')) return { wantsNumber: true };
  if (parent.is_operator) return { wantsNumber: arithmetic.includes(parent.function_name!) };
  let peer: Expression | undefined;
  if (parent.class === 'COMPARISON') peer = parent.left === node ? parent.right : parent.left;
  if (parent.class === 'BETWEEN') peer = parent.input === node ? parent.lower : parent.input;
  if (parent.type === 'COMPARE_IN' || parent.type === 'COMPARE_NOT_IN') {
    peer = parent.children!.find((child) => child !== node);
  }
  return peer ? placeBeside(peer) : {};
}

/** Puts the caller's values in place of `$name`, each as a constant of a settled type. */
export class Parameters {
  readonly lists: StoredList[] = [];
  readonly undecided: UndecidedText[] = [];
  private readonly used = new Set<string>();

  constructor(private readonly values: Record<string, unknown>) {}

  peek(node: Expression): unknown {
    return Object.hasOwn(this.values, node.identifier!) ? this.values[node.identifier!] : undefined;
  }

  /** Gives `convert` the value, and reports a failure in the parameter's name. */
  convert<Result>(
    node: Expression,
    place: Place,
    source: SourceText,
    convert: (value: unknown) => Result,
  ): Result {
    const name = node.identifier!;
    const refuse = (message: string) =>
      source.error('invalid_parameter', message, node).with({ parameter: name });
    const value = this.peek(node);
    if (value === undefined) {
      const given = Object.keys(this.values);
      const help = given.length > 0 ? suggest(name, given) : 'Give it in params.';
      throw refuse(`The parameter $${name} has no value. ${help}`);
    }
    this.used.add(name);
    try {
      return convert(value);
    } catch (error) {
      if (!hasCode(error, 'invalid_value', 'invalid_json', 'value_out_of_range')) throw error;
      const target = place.column ? ` "${place.column.name}"` : '';
      throw refuse(`The parameter $${name} does not fit${target}: ${error.message}`);
    }
  }

  bind(node: Expression, place: Place, source: SourceText): void {
    this.convert(node, place, source, (value) => this.assign(node, value, place));
  }

  /** Makes the node a constant with this value. */
  assign(node: Expression, value: unknown, { column, peer, wantsNumber }: Place): void {
    if (column) {
      const cell = toCell(column.type, value);
      return become(node, annotate(raw(cellLiteral(column.type, cell)), { cells: [cell] }));
    }
    const numberLike = typeof value === 'string' && isNumberText(value) ? value : undefined;
    const number = numberTextOf(value) ?? (wantsNumber ? numberLike : undefined);
    if (number !== undefined) {
      const count = /^\d+$/.test(number) ? Number(number) : undefined;
      return become(node, annotate(raw(numberLiteral(number)), { count }));
    }
    become(node, raw(jsonLiteral(value)));
    if (numberLike && /[.e]/i.test(numberLike)) {
      this.undecided.push({ node, text: numberLike, peer });
    }
  }

  refuseUnused(optional: string[] = []): void {
    const name = Object.keys(this.values).find(
      (given) => !this.used.has(given) && !optional.includes(given),
    );
    if (name === undefined) return;
    const message = `The parameter "${name}" is given, but the SQL has no $${name}. Use it or leave it out.`;
    throw new RingsideError('invalid_parameter', message, { parameter: name });
  }
}
