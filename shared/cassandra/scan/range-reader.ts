import { hasCode, RingsideError } from '../../core/errors.js';
import type { ScanPage, ScanPosition } from '../scan-spec.js';
import { fullName } from '../table-schema.js';
import type { Fetched, PageFetcher } from './page-fetcher.js';
import { boundRows, FIRST_PAGE_ROWS, nextPageRows } from './page-size.js';
import { positionWithin, resumeAt, stretchOf } from './position.js';
import { type Range, rangeProgress, tokenCell, tokenType } from './slices.js';

export class RangeReader {
  /** What the latest page suggests, so that not every range of a scan starts small. */
  private learnedRows = FIRST_PAGE_ROWS;

  constructor(private readonly fetcher: PageFetcher) {}

  async read(range: Range, position: ScanPosition, rowsWanted = Infinity): Promise<ScanPage> {
    const fitting = boundRows(position.pageRows ?? this.learnedRows);
    const wanted = boundRows(position.skip + rowsWanted, fitting);
    const fetched = await this.fetch(range, position, this.fetcher.pace.pageRows(wanted));
    this.learnedRows = nextPageRows(fitting, fetched.rows);

    const stretch = stretchOf({ ...position, pageRows: this.learnedRows }, fetched);
    const { topology } = this.fetcher.gateway.session.cluster;
    return {
      page: stretch.rows,
      next: stretch.next,
      positionAfter: (rowsUsed) => positionWithin([stretch], stretch.next, rowsUsed),
      progress: fetched.pagingState ? rangeProgress(range, fetched.pagingState, topology) : 1,
    };
  }

  private async fetch(range: Range, position: ScanPosition, pageRows: number): Promise<Fetched> {
    const { after, upTo } = range;
    const { partitioner } = this.fetcher.gateway.session.cluster.topology;
    const bounds = [after, upTo].filter((token) => token !== null);
    try {
      return await this.fetcher.fetch({
        target: {
          tokenType: tokenType(partitioner),
          hasAfter: after !== null,
          hasUpTo: upTo !== null,
        },
        targetValues: bounds.map((token) => tokenCell(partitioner, token)),
        ...resumeAt(position),
        pageRows,
        expectedRows: pageRows,
      });
    } catch (error) {
      if (!hasCode(error, 'database_unavailable', 'database_refused', 'throttled')) throw error;
      const where = `(${after ?? 'start'}, ${upTo ?? 'end'}]`;
      const message = `The token range ${where} of ${fullName(this.fetcher.spec.table)} could not be read. ${error.message}`;
      const details = { ...error.details, range: { after, upTo } };
      throw new RingsideError(error.code, message, details, { cause: error.cause });
    }
  }
}
