import { hasCode } from '../../api/errors.js';
import { stringifyJson } from '../../core/json.js';
import { valueWriter } from '../../values/encode.js';
import { RowAssembler, type ValueWriter } from '../../values/row-assembler.js';
import { isText } from '../../values/type-parts.js';
import type { InputBatch, PageTaker, RowCheck, RowFault } from '../contract.js';
import { NullWords } from '../spelling/null-words.js';
import { Survey, SurveyNeeded } from '../spelling/survey.js';
import type { ColumnMatcher } from '../column-names.js';
import { type FieldReader, fieldReader } from './field-reader.js';
import { madeUpName } from './grid.js';
import type { FileReading } from '../findings.js';
import { fieldText, isBlank } from './header.js';
import { BrokenField, type FileRecord, type Records } from '../records.js';

/** A value that does not fit spoils its row; any other failure ends the load. */
export function faultOf(error: unknown, column: string): RowFault {
  if (!hasCode(error, 'invalid_value', 'value_out_of_range')) throw error;
  return { column, code: error.code, message: error.message };
}

interface FieldBinding {
  column: number;
  read: FieldReader;
  write: ValueWriter<unknown>;
  isText: boolean;
}

/** One reading of a file's records as rows of a table. */
export class RowConverter {
  /** By field: null where it is ignored, undefined while it has not been met. */
  private readonly targets: (FieldBinding | null | undefined)[] = [];
  private readonly survey: Survey;
  private readonly rows: RowAssembler;
  private recordsSeen = 0;
  /** Absent where the options settle what is null. */
  private readonly nullWords?: NullWords;

  constructor(
    private readonly records: Records,
    private readonly matcher: ColumnMatcher,
    private readonly check: RowCheck,
    private readonly reading: FileReading,
    private readonly mixedFields: ReadonlySet<string>,
    private readonly taker?: PageTaker,
  ) {
    this.rows = new RowAssembler(matcher.columns.length, taker?.defaults);
    this.survey = reading.member?.findings.survey ?? new Survey();
    const { strict, nullText } = reading.options;
    if (records.shape === 'table' && !strict && !nullText) {
      this.nullWords = reading.member?.findings.nullWords ?? new NullWords();
    }
  }

  async *batches(): AsyncIterable<InputBatch> {
    const { records, matcher } = this;
    if (records.shape === 'table') {
      matcher.checkMapping(records.names);
      for (const field of records.names.keys()) if (!records.unnamed?.has(field)) this.bind(field);
    }
    for await (const batch of records.batches()) {
      yield await this.convertSurveying(batch);
      this.recordsSeen += batch.length;
    }
    if (records.shape === 'json' && this.recordsSeen > 0) matcher.checkMapping(records.names);
    matcher.warnOfGuesses();
  }

  private async convertSurveying(batch: FileRecord[]): Promise<InputBatch> {
    try {
      return this.convert(batch);
    } catch (error) {
      if (!(error instanceof SurveyNeeded)) throw error;
      await this.takeSurvey();
      return this.convert(batch);
    }
  }

  private async takeSurvey(): Promise<void> {
    if (this.reading.member) return this.reading.member.takeSurvey();
    await this.survey.add(this.records, (field) => this.matcher.columnOf(field));
    this.survey.isTaken = true;
  }

  private convert(batch: FileRecord[]): InputBatch {
    const result: InputBatch = { rows: [], rejected: [], rejectedRecords: [] };
    this.rows.startPage();
    const faults = batch.map((record) => this.addRow(record));
    const page = this.rows.endPage();
    if (page.rowCount === batch.length && this.taker?.take(page, this.recordsSeen)) {
      page.recycle();
      return result;
    }
    let rowInPage = 0;
    for (const [index, record] of batch.entries()) {
      const row = this.recordsSeen + index + 1;
      const cells = faults[index] ? [] : page.rowWithUnset(rowInPage++);
      const fault = faults[index] ?? this.check(cells);
      if (!fault) {
        result.rows.push({ row, cells });
      } else {
        result.rejected.push({ row, line: record.line, ...fault });
        result.rejectedRecords.push(this.jsonLine(record));
      }
    }
    return result;
  }

  /** Adds nothing where it gives a fault. */
  private addRow({ values, line, fault }: FileRecord): RowFault | undefined {
    if (fault) return { column: null, code: fault.code, message: fault.message };
    this.rows.startRow();
    for (let field = 0; field < values.length; field++) {
      const value = values[field];
      if (value === undefined) continue;
      let target = this.targets[field];
      if (target === undefined) {
        if (this.records.unnamed?.has(field) && isBlank(value)) continue;
        target = this.bind(field, line);
      }
      if (target === null) continue;
      try {
        const exact = value === null ? null : target.read(value);
        this.rows.set(target.column, exact, target.write);
        if (typeof value === 'string' && (target.isText || exact === null)) {
          this.nullWords?.add(
            value,
            exact === null,
            this.records.names[field]!,
            line,
            this.reading.member?.file,
          );
        }
      } catch (error) {
        if (hasCode(error, 'ambiguous_file', 'row_too_large')) {
          throw error.with({ line, ...error.details });
        }
        return faultOf(error, this.matcher.columns[target.column]!.name);
      }
    }
    this.rows.endRow();
    return undefined;
  }

  private bind(field: number, line?: number): FieldBinding | null {
    const name = this.records.names[field]!;
    const column = this.matcher.claim(name, line);
    if (column === null) return (this.targets[field] = null);
    const { records, survey } = this;
    const { name: target, type, role } = this.matcher.columns[column]!;
    const isKey = role === 'partition' || role === 'clustering';
    const isJson = records.shape === 'json';
    const context = { ...this.reading, records, name, column: target, type, isJson, isKey, survey };
    const read = fieldReader(context, this.mixedFields.has(name));
    return (this.targets[field] = { column, read, write: valueWriter(type), isText: isText(type) });
  }

  /** Spellings and dialects are resolved, as a few rows alone may no longer show them. */
  private jsonLine({ values, json, fault }: FileRecord): string {
    if (json !== undefined) return json.replace(/[\r\n]\s*/g, '');
    const { names, unnamed } = this.records;
    const members = values.flatMap((value, field) => {
      if (unnamed?.has(field) && isBlank(value)) return [];
      const exact = fault ? value : this.exactIfAble(field, value);
      const shown = exact instanceof BrokenField ? fieldText(exact) : exact;
      return `${JSON.stringify(names[field] ?? madeUpName(field))}:${stringifyJson(shown)}`;
    });
    return `{${members.join(',')}}`;
  }

  private exactIfAble(field: number, value: unknown): unknown {
    const target = this.targets[field];
    try {
      return target ? target.read(value) : value;
    } catch (error) {
      if (!hasCode(error, 'invalid_value')) throw error;
      return value;
    }
  }
}
