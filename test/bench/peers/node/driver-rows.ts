// The obvious way without Spark: the driver makes an object of each row, and JavaScript groups them.
import { AuthorGroups } from '../../data/by-author.js';
import { forEachRow, plainDriver } from '../../data/plain-driver.js';
import { cassandra, PAGE_ROWS, scanRanges, serve } from './serve.js';

const client = plainDriver(cassandra);

await serve(async (table) => {
  const groups = new AuthorGroups();
  await scanRanges(table, (cql) =>
    forEachRow(client, { cql, pageRows: PAGE_ROWS }, (row) =>
      groups.add(row.book_author as string, row.book_price as number),
    ),
  );
  return groups.toAnswer();
});
