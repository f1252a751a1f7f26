import { valueText } from '../api/json.js';
import type { Row } from '../api/types.js';
import { inWords } from '../ui/format.js';
import { ListTable } from '../ui/list-table.js';

/** A list from a summary, such as the rejected rows, with a column for each of its members. */
export function RecordsTable({ label, records = [] }: { label: string; records?: Row[] }) {
  if (records.length === 0) return null;
  const names = [...new Set(records.flatMap(Object.keys))];
  const columns = Object.fromEntries(
    names.map((name) => [inWords(name), (record: Row) => valueText(record[name] ?? '')]),
  );
  return (
    <section class="stack tight">
      <h3>{label}</h3>
      <div class="card records">
        <ListTable label={label} items={records} columns={columns} />
      </div>
    </section>
  );
}
