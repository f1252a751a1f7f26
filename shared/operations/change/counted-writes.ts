import type { Database } from '../../cassandra/database.js';
import type { Change, RowWrite } from '../../cassandra/row-write.js';
import { RingsideError } from '../../core/errors.js';
import type { Cell } from '../../values/cql-type.js';
import { count, type Tally } from '../framework/tally.js';
import type { RowLayout } from '../rows/row-layout.js';
import type { Guard } from './guard.js';

/** The writes for a chunk of matched rows, each with the number of rows that it serves. */
export class CountedWrites {
  private readonly writes: RowWrite[] = [];
  private readonly rowsServed: number[] = [];
  private readonly byPartition = new Map<string, number>();

  constructor(
    private readonly layout: RowLayout,
    private readonly guard: Guard | undefined,
  ) {}

  addForRow(row: Cell[], changes: Change[]): void {
    const condition = this.guard?.conditionFor(row, 'row');
    this.add({ key: this.layout.keyOf(row), changes, condition });
  }

  /** Writes by the partition key alone: the first write serves all the partition's rows. */
  addForPartition(row: Cell[], changes: Change[]): void {
    const key = this.layout.partitionKeyOf(row);
    const partition = this.layout.identityOf(key);
    const earlier = this.byPartition.get(partition);
    if (earlier !== undefined) {
      this.rowsServed[earlier]!++;
      return;
    }
    this.byPartition.set(partition, this.writes.length);
    this.add({ key, changes, condition: this.guard?.conditionFor(row, 'partition') });
  }

  async send(database: Database, tally: Tally, countName: string): Promise<void> {
    let refusal: RingsideError | undefined;
    await database.write(this.layout.table, this.writes, (index, outcome) => {
      if (outcome.status === 'rejected') {
        refusal ??= new RingsideError(outcome.code, outcome.message);
        return;
      }
      const name = outcome.status === 'applied' ? countName : 'rowsConflicted';
      count(tally, name, this.rowsServed[index]);
    });
    if (refusal) throw refusal;
  }

  private add(write: RowWrite): void {
    this.writes.push(write);
    this.rowsServed.push(1);
  }
}
