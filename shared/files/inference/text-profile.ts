import { LosslessNumber } from '../../core/json.js';
import type { CqlType } from '../../values/cql-type.js';
import type { InputOptions } from '../options.js';
import { dateOrderOf, type DateOrder, dateOrders, readDate } from '../spelling/dates.js';
import {
  dateConvention,
  Evidence,
  numberConvention,
  usualSeparator,
} from '../spelling/evidence.js';
import { type DecimalSeparator, readNumber } from '../spelling/numbers.js';
import { isNullWord } from '../spelling/words.js';
import { NumberProfile } from './number-profile.js';
import { StringProfile } from './string-profile.js';

/** Could pass for numbers, but are as likely codes (12E3), phone numbers, addresses or ranges. */
const likelyCode = /^\d+e\d+$|^\d+(?: \d+)+$|^\d+(?:\.\d+){3}$|^\(\d+\)$|^\d+-$/i;
const hasLongYear = /(?:^|[-/. ])\d{4}(?:$|[-/. T,])/;

/** Finds the type of one column of CSV or of a sheet. */
export class TextProfile {
  /** Each is dropped at the first value that rules its type out. */
  numberEvidence?: Evidence<DecimalSeparator>;
  dateEvidence?: Evidence<DateOrder>;
  hasFields = false;

  private hasValues = false;
  private isBoolean = true;
  private readonly numbers = { '.': new NumberProfile(), ',': new NumberProfile() };
  private readonly strings = new StringProfile();
  private readonly dates = new StringProfile();

  constructor(
    name: string,
    private readonly options: InputOptions,
  ) {
    this.numberEvidence = new Evidence(numberConvention, name);
    if (!options.strict || options.dateFormat) {
      this.dateEvidence = new Evidence(dateConvention, name);
    }
  }

  add(value: unknown, line: number): void {
    const isNumberCell = value instanceof LosslessNumber;
    const text = isNumberCell ? value.value : value;
    if (typeof text !== 'string') return;
    this.hasFields ||= text.trim() !== '';
    if (!this.options.strict && isNullWord(text)) return;
    this.hasValues = true;
    this.isBoolean &&= /^(?:true|false)$/i.test(text);
    this.strings.add(text);
    if (this.dateEvidence) this.addDate(this.dateEvidence, text, line);
    if (!this.numberEvidence) return;
    if (isNumberCell || /^(?:-?\d+|NaN|-?Infinity)$/.test(text)) {
      this.numbers['.'].add(text);
      this.numbers[','].add(text);
    } else {
      this.addNumber(this.numberEvidence, text, line);
    }
  }

  /** Fails where the column is plainly numbers or dates, but can be read in two ways. */
  typeAmong(file: TextProfile[], delimiter: string | undefined): CqlType {
    if (!this.hasValues) return { kind: 'text' };
    if (this.isBoolean) return { kind: 'boolean' };
    const type = this.numberType(file, delimiter) ?? this.strings.type ?? this.dateType(file);
    return type ?? { kind: 'text' };
  }

  private addNumber(evidence: Evidence<DecimalSeparator>, text: string, line: number): void {
    const { strict, decimalSeparator } = this.options;
    if (likelyCode.test(text) || !evidence.add(text, line) || !evidence.isConsistent) {
      this.numberEvidence = undefined;
      return;
    }
    this.numbers['.'].add(strict && !decimalSeparator ? text : readNumber(text, '.'));
    this.numbers[','].add(readNumber(text, ','));
  }

  private addDate(evidence: Evidence<DateOrder>, text: string, line: number): void {
    const { dateFormat } = this.options;
    const orders = dateFormat ? [dateOrderOf(dateFormat)] : dateOrders;
    // Without a format, 1.2.10 is as likely a version.
    const mayBeDate = dateFormat !== undefined || hasLongYear.test(text);
    const reading = orders
      .map((order) => readDate(text, order, dateFormat !== undefined))
      .find(Boolean);
    this.dates.add(mayBeDate ? reading : undefined);
    evidence.add(text, line);
    if (!this.dates.type || !evidence.isConsistent) this.dateEvidence = undefined;
  }

  private numberType(file: TextProfile[], delimiter: string | undefined): CqlType | undefined {
    const { numberEvidence, numbers, options } = this;
    if (!numberEvidence || !(numbers['.'].type ?? numbers[','].type)) return undefined;
    const stated = options.decimalSeparator ?? (options.strict ? '.' : undefined);
    const others = file.flatMap((column) => column.numberEvidence ?? []);
    return numbers[stated ?? numberEvidence.decide(others, usualSeparator(delimiter, false))].type;
  }

  private dateType(file: TextProfile[]): CqlType | undefined {
    if (!this.dateEvidence) return undefined;
    const others = file.flatMap((column) => column.dateEvidence ?? []);
    if (!this.options.dateFormat) this.dateEvidence.decide(others);
    return this.dates.type;
  }
}
