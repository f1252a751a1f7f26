import { headOf } from '../../core/text.js';
import type { GridRow } from '../input/grid.js';
import { BrokenField } from '../input/records.js';
import { checkColumnCount, limits, recordTooLarge } from '../limits.js';
import { type Attributes, damaged, type XmlHandler } from './archive.js';
import { numberValue } from './cell-formats.js';
import { columnIndex, MAX_CELL_CHARACTERS } from './conventions.js';
import { type Sheet, TextCollector, type Workbook } from './workbook.js';

/** A row's `line` is its number in the sheet. */
export async function* sheetRows(
  workbook: Workbook,
  sheet: Sheet,
  nullText?: string,
): AsyncIterable<GridRow[]> {
  const reader = new SheetReader(workbook, nullText);
  const steps = workbook.archive.parseInSteps(sheet.path, reader);
  try {
    while (!(await steps.next()).done) yield reader.rows.splice(0);
  } finally {
    await steps.return();
  }
}

class SheetReader implements XmlHandler {
  readonly rows: GridRow[] = [];
  private row: GridRow = { line: 0, values: [] };
  private charactersInRow = 0;
  private column = -1;
  private cell: Attributes = {};
  private hasFormula = false;
  private readonly collector = new TextCollector();

  constructor(
    private readonly workbook: Workbook,
    private readonly nullText?: string,
  ) {}

  open(name: string, attributes: Attributes): void {
    this.collector.open(name);
    if (name === 'row') {
      const line = Number(attributes.r ?? this.row.line + 1);
      if (!(line > this.row.line)) throw damaged(`its rows are out of order at ${line}`);
      this.row = { line, values: [] };
      this.column = -1;
      this.charactersInRow = 0;
    } else if (name === 'c') {
      const column = attributes.r ? columnIndex(attributes.r) : this.column + 1;
      if (column <= this.column) {
        throw damaged(`the cells of row ${this.row.line} are out of order`);
      }
      this.column = column;
      this.cell = attributes;
      this.hasFormula = false;
    } else if (name === 'f') {
      this.hasFormula = true;
    }
  }

  text(text: string): void {
    this.charactersInRow += text.length;
    if (this.charactersInRow > limits.recordCharacters) throw recordTooLarge(this.row.line);
    this.collector.text(text);
  }

  close(name: string): void {
    this.collector.close(name);
    if (name === 'row') this.rows.push(this.row);
    if (name !== 'c') return;
    const value = this.cellValue(this.collector.take());
    if (value === null || value === this.nullText) return;
    checkColumnCount(this.column + 1);
    const { values } = this.row;
    while (values.length < this.column) values.push(null);
    values.push(value);
  }

  private cellValue(stored: string): unknown {
    const { t: kind = 'n', s: style = '0' } = this.cell;
    const { sharedTexts, meanings, counts1904 } = this.workbook;
    if (kind === 'inlineStr' || kind === 'str') return stored;
    if (stored === '') {
      const problem = 'The cell has a formula but no result. Open the workbook, and save it again.';
      return this.hasFormula ? new BrokenField('=', problem) : null;
    }
    switch (kind) {
      case 's': {
        const text = sharedTexts[Number(stored)];
        if (text === undefined) throw damaged(`row ${this.row.line} names a text that it lacks`);
        // Any number of cells can name one text, so a long one could fill the memory.
        if (text.length <= MAX_CELL_CHARACTERS) return text;
        const problem = `The cell has more than the ${MAX_CELL_CHARACTERS} characters that XLSX allows. Save the sheet as CSV.`;
        return new BrokenField(headOf(text, MAX_CELL_CHARACTERS), problem);
      }
      case 'b':
        return String(stored === '1' || stored === 'true');
      case 'e':
        // A look-up that found nothing means no value.
        if (stored === '#N/A') return stored;
        return new BrokenField(stored, `The cell shows the error ${stored}. Mend or clear it.`);
      case 'd':
        return stored;
      default:
        return numberValue(stored, meanings[Number(style)] ?? 'number', counts1904);
    }
  }
}
