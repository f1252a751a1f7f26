import type { Database } from '../../cassandra/database.js';
import type { RowWrite } from '../../cassandra/row-write.js';
import { RingsideError } from '../../core/errors.js';
import { count, type Tally } from '../framework/tally.js';
import type { RowLayout } from '../rows/row-layout.js';

/** The writes for a chunk of matched rows, each with the number of rows that it serves. */
export class CountedWrites {
  private readonly writes: RowWrite[] = [];
  private readonly rowsServed: number[] = [];
  private readonly byPartition = new Map<string, number>();

  constructor(private readonly layout: RowLayout) {}

  add(write: RowWrite): void {
    this.writes.push(write);
    this.rowsServed.push(1);
  }

  /** For a write by the partition key alone: the first one serves all the partition's rows. */
  addForPartition(write: RowWrite): void {
    const partition = this.layout.identityOf([...write.key]);
    const earlier = this.byPartition.get(partition);
    if (earlier !== undefined) {
      this.rowsServed[earlier]!++;
      return;
    }
    this.byPartition.set(partition, this.writes.length);
    this.add(write);
  }

  async send(database: Database, tally: Tally, countName: string): Promise<void> {
    let refusal: RingsideError | undefined;
    await database.write(this.layout.table, this.writes, (index, outcome) => {
      if (outcome.status === 'rejected')
        refusal ??= new RingsideError(outcome.code, outcome.message);
      else
        count(
          tally,
          outcome.status === 'applied' ? countName : 'rowsConflicted',
          this.rowsServed[index],
        );
    });
    if (refusal) throw refusal;
  }
}
