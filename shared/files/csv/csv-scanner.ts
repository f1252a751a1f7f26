import type { InputOptions } from '../../api/input-options.js';
import type { RingsideError } from '../../api/errors.js';
import { brokenAt } from '../guesses.js';
import type { GridRow } from '../records.js';
import { countLineBreaks } from '../input/text-source.js';
import { checkColumnCount, limits, recordTooLarge } from '../limits.js';
import { Backslashes, DIALECT_ADVICE, hasLoneBackslash } from './backslashes.js';

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;

export interface CsvSyntax extends Pick<InputOptions, 'dialect' | 'nullText'> {
  delimiter: string;
  /** Whether one space after a delimiter belongs to the delimiter. */
  padded?: boolean;
}

const withoutBackslashes = (text: string) => text.replace(/\\(["\\])/g, '$1');

/**
 * Splits CSV text into rows as it arrives. An empty field is null, and `""` the empty text.
 * It is written here because csv-parse tells those apart only at ten times the cost.
 */
export class CsvScanner {
  private text = '';
  private at = 0;
  /** Where the next of each lies. A search costs less than a look at each character. */
  private delimiterAt = -1;
  private lineFeedAt = -1;
  private returnAt = -1;
  private line = 1;
  private breaksInRow = 0;
  /** An unfinished row is scanned again only when the text has doubled. */
  private wantedLength = 0;
  private isLast = false;
  private readonly delimiter: number;
  private readonly hasBackslashes: boolean;
  /** Where no dialect is given, what the fields tell about it. */
  private readonly evidence?: Backslashes;
  private textHasBackslash = false;

  constructor(private readonly syntax: CsvSyntax) {
    this.delimiter = syntax.delimiter.charCodeAt(0);
    this.hasBackslashes = (syntax.dialect ?? 'rfc4180') !== 'rfc4180';
    if (!syntax.dialect) this.evidence = new Backslashes();
  }

  /** Adds the rows that the piece completes to `rows`. No piece means the end of the text. */
  scan(piece: string | undefined, rows: GridRow[]): void {
    this.isLast = piece === undefined;
    this.text += piece ?? '';
    if (!this.isLast && this.text.length < this.wantedLength) return;
    this.lineFeedAt = this.returnAt = this.delimiterAt = -1;
    this.textHasBackslash = this.text.includes('\\');
    let start = 0;
    while (start < this.text.length) {
      const row = this.nextRow();
      if (this.at - start > limits.recordCharacters) throw recordTooLarge(this.line);
      if (!row) break;
      rows.push(row);
      this.line += this.breaksInRow + 1;
      start = this.at;
    }
    this.text = this.text.slice(start);
    this.at = 0;
    this.wantedLength = this.text.length * 2;
  }

  /** After the last piece, it fails where the text may have been in another dialect. */
  confirmDialect(): void {
    this.evidence?.confirm();
  }

  /** Undefined where the row may go on in the next piece. */
  private nextRow(): GridRow | undefined {
    const { text, line } = this;
    const values: (string | null)[] = [];
    this.breaksInRow = 0;
    let isAllQuoted: boolean | undefined;
    for (;;) {
      const isQuoted = this.at < text.length && text.charCodeAt(this.at) === QUOTE;
      const value = isQuoted ? this.quotedField() : this.bareField();
      if (this.at >= text.length && !this.isLast) return undefined;
      checkColumnCount(values.push(value));
      if (value !== null) {
        isAllQuoted = isQuoted && isAllQuoted !== false;
        if (this.textHasBackslash) this.evidence?.add(value, isQuoted, line);
      }
      if (this.at >= text.length) return { line, values, isAllQuoted, isCutOff: true };

      const code = text.charCodeAt(this.at++);
      if (code === this.delimiter) {
        if (this.syntax.padded && text.charCodeAt(this.at) === SPACE) this.at++;
      } else if (code === LINE_FEED) {
        return { line, values, isAllQuoted };
      } else if (code === CARRIAGE_RETURN) {
        if (this.at === text.length && !this.isLast) return undefined;
        if (text.charCodeAt(this.at) === LINE_FEED) this.at++;
        return { line, values, isAllQuoted };
      } else {
        throw this.textAfterQuote();
      }
    }
  }

  private bareField(): string | null {
    const { text, at: start } = this;
    if (this.delimiterAt < start) this.delimiterAt = this.find(this.syntax.delimiter);
    if (this.lineFeedAt < start) this.lineFeedAt = this.find('\n');
    if (this.returnAt < start) this.returnAt = this.find('\r');
    const at = Math.min(this.delimiterAt, this.lineFeedAt, this.returnAt);
    this.at = at;
    if (at === start) return null;
    const field = text.slice(start, at);
    if (field === this.syntax.nullText) return null;
    // Spark and DSBulk escape only inside quotes.
    if (this.syntax.dialect !== 'cqlsh' || (at === text.length && !this.isLast)) return field;
    if (!hasLoneBackslash(field)) return withoutBackslashes(field);
    throw brokenAt(
      this.line,
      `has a single backslash, which cqlsh never writes. ${DIALECT_ADVICE}`,
    );
  }

  private find(character: string): number {
    const at = this.text.indexOf(character, this.at);
    return at < 0 ? this.text.length : at;
  }

  private quotedField(): string {
    const { text, hasBackslashes } = this;
    const start = this.at + 1;
    let hasEscapes = false;
    let hasBreaks = false;
    for (let at = start; at < text.length; at++) {
      const code = text.charCodeAt(at);
      const isEscape = hasBackslashes
        ? code === BACKSLASH
        : code === QUOTE && text.charCodeAt(at + 1) === QUOTE;
      if (isEscape) {
        hasEscapes = true;
        at++;
      } else if (code === QUOTE) {
        this.at = at + 1;
        const field = text.slice(start, at);
        if (hasBreaks) this.breaksInRow += countLineBreaks(field);
        if (!hasEscapes) return field;
        if (hasBackslashes) return withoutBackslashes(field);
        this.evidence?.addDoubledQuote(field);
        return field.replaceAll('""', '"');
      } else if (code === LINE_FEED || code === CARRIAGE_RETURN) {
        hasBreaks = true;
      }
    }
    if (this.isLast) {
      const cause = 'opens a quote that is never closed. The file is cut off, or lacks a quote.';
      const advice = this.evidence && this.textHasBackslash ? ` ${DIALECT_ADVICE}` : '';
      throw brokenAt(this.line + this.breaksInRow, cause + advice);
    }
    this.at = text.length;
    return '';
  }

  private textAfterQuote(): RingsideError {
    const cure = this.hasBackslashes
      ? `With \`dialect=${this.syntax.dialect}\` a quote inside a field is \\"; for a file that doubles its quotes, leave \`dialect\` out.`
      : `Write a quote inside a field as "". ${DIALECT_ADVICE}`;
    const opened = this.breaksInRow > 0 ? `, in the row that starts on line ${this.line}` : '';
    return brokenAt(
      this.line + this.breaksInRow,
      `has text after a closing quote${opened}. ${cure}`,
    );
  }
}
