import { totalLength } from '../../core/byte-buffer.js';
import { countRows, gatherPages, type RowPage, type RowSet } from '../../values/row-page.js';

/** Past this many bytes, the cost of a statement is small beside that of its rows. */
const ENOUGH_BYTES = 8 << 20;
/** So many rows that all pass have been filtered already, or have little to lose by it. */
const TELLING_ROWS = 100;

/** A page, and the numbers of its rows that pass, in ascending order. */
export interface FilteredPage {
  page: RowPage;
  rows: Int32Array;
}

interface Waiting {
  pages: RowPage[];
  settle: (filtered: Promise<FilteredPage[]>) => void;
}

/** Turns numbers that run through all the pages into those within each. */
function dealOut(chosen: number[], pages: RowPage[]): FilteredPage[] {
  const numbers = Int32Array.from(chosen).sort();
  let [firstRow, next] = [0, 0];
  return pages.map((page) => {
    const start = next;
    while (next < numbers.length && numbers[next]! < firstRow + page.rowCount) {
      numbers[next++]! -= firstRow;
    }
    firstRow += page.rowCount;
    return { page, rows: numbers.subarray(start, next) };
  });
}

/**
 * Filters the batches of several lanes with one statement, which costs as much as tens of thousands
 * of rows. A batch waits for the statement that runs, and while more lanes read than wait; so the
 * database keeps its work.
 */
export class SharedFilter {
  /** False once the database has shown that it applies the whole filter itself. */
  isNeeded = true;
  private lanesReading = 0;
  private isRunning = false;
  private readonly waiting: Waiting[] = [];

  /** `choose` gives the numbers of the rows that pass, counted through all the pages. */
  constructor(
    private readonly choose: (pages: RowPage[]) => Promise<number[]>,
    /** Whether the database was given the whole filter. It may still refuse to apply it. */
    private readonly isPushed = false,
  ) {}

  async filter(batch: RowSet['pages']): Promise<FilteredPage[]> {
    this.lanesReading++;
    try {
      const pages = await gatherPages(batch);
      if (countRows(pages) === 0) return [];
      // Not awaited, since the lane must stop counting as one that reads.
      return new Promise((settle) => this.waiting.push({ pages, settle }));
    } finally {
      this.lanesReading--;
      this.runIfDue();
    }
  }

  private isDue(): boolean {
    const { waiting, lanesReading } = this;
    const bytes = totalLength(waiting.flatMap(({ pages }) => pages.map((page) => page.bytes)));
    return waiting.length > 0 && (waiting.length >= lanesReading || bytes >= ENOUGH_BYTES);
  }

  private runIfDue(): void {
    if (this.isRunning || !this.isDue()) return;
    this.isRunning = true;
    const batches = this.waiting.splice(0);
    const all = batches.flatMap(({ pages }) => pages);
    const filtering = this.choose(all)
      .then((chosen) => {
        const haveAllPassed = chosen.length >= TELLING_ROWS && chosen.length === countRows(all);
        if (this.isPushed && haveAllPassed) this.isNeeded = false;
        return dealOut(chosen, all);
      })
      .finally(() => {
        this.isRunning = false;
        this.runIfDue();
      });
    let pagesBefore = 0;
    for (const { pages, settle } of batches) {
      const start = pagesBefore;
      settle(filtering.then((filtered) => filtered.slice(start, start + pages.length)));
      pagesBefore += pages.length;
    }
  }
}
