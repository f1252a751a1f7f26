import type { Change } from '../../cassandra/row-write.js';
import { clusteringKey, partitionKey, type TableColumn } from '../../cassandra/table-schema.js';
import type { Run } from '../../core/run.js';
import type { CellOrUnset } from '../../values/cql-type.js';
import { isMultiCell } from '../../values/type-text.js';
import type { MappedColumn } from './column-mapping.js';
import type { MappedRow } from './row-mapper.js';
import { outlives, SourceTimes, type TimedColumn, type Times } from './source-times.js';
import { namesOf, type TablePair } from './table-pair.js';
import type { WriteRules } from './write-rules.js';

interface Group extends Times {
  cells: CellOrUnset[];
}

export const isUnfrozenList = ({ type }: TableColumn) => type.kind === 'list' && isMultiCell(type);

/** The TTL to write for one of the source. "For ever" needs saying only against a default TTL. */
export function keptTtl(rules: WriteRules, ofSource: number | undefined): number | undefined {
  if (!rules.kept.includes('ttl')) return rules.ttl;
  return ofSource === 0 && !rules.mayHaveDefaultTtl ? undefined : ofSource;
}

/**
 * Makes the statements for a row's regular cells, or for its static ones. Cells with the same TTL
 * and write time share a statement; it names every column, and leaves the others unset.
 */
export class ChangeMaker {
  private readonly times: SourceTimes;
  private readonly timed: (TimedColumn | undefined)[];
  private readonly names: string[];
  /** A list that is written twice at one timestamp doubles, so lists go apart, without one. */
  private readonly goesApart: boolean[];
  private readonly namesTogether: string[];
  private readonly namesApart: string[];
  /** Where a source row has its first clustering column, if it has one. */
  private readonly clusteringPlace?: number;

  constructor(
    private readonly pair: TablePair,
    columns: readonly MappedColumn[],
    private readonly isStatic: boolean,
    private readonly rules: WriteRules,
    private readonly run: Run,
  ) {
    const { spec } = pair.selection;
    this.times = new SourceTimes(spec, rules.kept);
    this.timed = columns.map(({ source }) => this.times.columnFor(source));
    this.names = columns.map(({ target }) => target.name);
    this.goesApart = columns.map(
      ({ target }) => this.times.keepsWritetime && isUnfrozenList(target),
    );
    this.namesTogether = this.names.filter((_, index) => !this.goesApart[index]);
    this.namesApart = this.names.filter((_, index) => this.goesApart[index]);
    if (clusteringKey(spec.table).length > 0) {
      this.clusteringPlace = partitionKey(spec.table).length;
    }
  }

  /** `cells` has one for each column: a value, a null that clears, or unset. */
  changesOf(row: MappedRow, cells: CellOrUnset[]): Change[] {
    const action = this.isStatic ? 'update' : 'insert';
    if (this.times.isPlain(row)) {
      return [{ action, columns: this.names, cells, ttl: keptTtl(this.rules, 0) }];
    }

    const ofRow = this.timesOfRow(row);
    const groups = this.groupsOf(row, cells, ofRow);
    // Only an insert marks the row as present. It takes the row's TTL, so that no bare key stays
    // behind, and comes last, since on Cosmos DB the last TTL may become that of the whole row.
    const last = this.isStatic ? undefined : takeMarker(groups, ofRow, cells.length);
    const changes = groups.map((group) => this.changeOf('update', group));
    if (last) changes.push(this.changeOf(action, last));
    if (groups.some(({ ttl }) => ttl !== ofRow.ttl)) this.warnOfRowLevelTtl();
    if (this.namesApart.length > 0) changes.push(...this.listChanges(cells, ofRow));
    return changes;
  }

  private timesOfRow(row: MappedRow): Times {
    const { times, clusteringPlace } = this;
    const isStaticOnly = clusteringPlace !== undefined && !row.page.cell(row.row, clusteringPlace);
    const known = times.ofRow(row, this.isStatic || isStaticOnly);
    if (known) return known;
    const { defaultTtl } = this.pair.source.schema;
    const life = defaultTtl === 0 ? 'never expire' : `get its default TTL, ${defaultTtl} s`;
    const effects = [
      ...(times.keepsTtl ? [life] : []),
      ...(times.keepsWritetime ? ['get the present write time'] : []),
    ];
    this.run.warn(
      'row_metadata_unknown',
      `Some rows of ${namesOf(this.pair).from} have only a key or unfrozen collections, whose TTL and write time cannot be read. Their copies ${effects.join(' and ')}.`,
    );
    return { ttl: times.keepsTtl ? defaultTtl : undefined };
  }

  private groupsOf(row: MappedRow, cells: CellOrUnset[], ofRow: Times): Group[] {
    const groups: Group[] = [];
    cells.forEach((cell, index) => {
      if (cell === undefined || this.goesApart[index]) return;
      if (cell === null && !this.mayClear(ofRow)) return;
      const { ttl, timestamp } = this.timesOfCell(row, cell ? this.timed[index] : undefined, ofRow);
      let group = groups.find((other) => other.ttl === ttl && other.timestamp === timestamp);
      if (!group) {
        group = { ttl, timestamp, cells: unsetCells(cells.length) };
        groups.push(group);
      }
      group.cells[index] = cell;
    });
    return groups;
  }

  /** A value without times of its own, such as a computed one, takes those of its row. */
  private timesOfCell(row: MappedRow, column: TimedColumn | undefined, ofRow: Times): Times {
    if (!column) return ofRow;
    const own = this.times.ofCell(row, column);
    // A static cell that becomes a regular one must not keep its row alive.
    const isTooLong = !this.isStatic && this.times.keepsTtl && outlives(own.ttl!, ofRow.ttl!);
    return isTooLong ? { ...own, ttl: ofRow.ttl } : own;
  }

  /** Where write times are kept, a null without one would overrule newer writes to the target. */
  private mayClear(ofRow: Times): boolean {
    return !this.times.keepsWritetime || ofRow.timestamp !== undefined;
  }

  private listChanges(cells: CellOrUnset[], ofRow: Times): Change[] {
    const lists = cells.filter((_, index) => this.goesApart[index]);
    const changes: Change[] = [];
    const cleared = this.namesApart.filter((_, index) => lists[index] === null);
    if (cleared.length > 0 && this.mayClear(ofRow)) {
      changes.push({ action: 'delete', columns: cleared, cells: [], timestamp: ofRow.timestamp });
    }
    if (lists.some(Boolean)) {
      const set = lists.map((list) => list ?? undefined);
      const ttl = keptTtl(this.rules, ofRow.ttl);
      changes.push({ action: 'update', columns: this.namesApart, cells: set, ttl });
    }
    return changes;
  }

  private changeOf(action: Change['action'], { ttl, timestamp, cells }: Group): Change {
    const together =
      this.namesApart.length === 0 ? cells : cells.filter((_, index) => !this.goesApart[index]);
    return {
      action,
      columns: this.namesTogether,
      cells: together,
      ttl: keptTtl(this.rules, ttl),
      timestamp,
    };
  }

  private warnOfRowLevelTtl(): void {
    if (!this.rules.mayShareTtl) return;
    this.run.warn(
      'ttl_per_row',
      `Some rows have cells with different TTLs. Unless ${namesOf(this.pair).to} was made with cellLevelMetadata, Cosmos DB keeps one TTL for a row, the longest.`,
    );
  }
}

const unsetCells = (length: number) => new Array<CellOrUnset>(length).fill(undefined);

/** Takes out the group that lives as long as the row, or makes an empty one. */
function takeMarker(groups: Group[], ofRow: Times, cellCount: number): Group {
  const index = groups.findIndex(({ ttl }) => ttl === ofRow.ttl);
  return index < 0 ? { ...ofRow, cells: unsetCells(cellCount) } : groups.splice(index, 1)[0]!;
}
