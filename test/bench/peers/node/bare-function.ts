// A Functions app that only calls the driver: it checks nothing, and logs nothing.
import { app } from '@azure/functions';
import { LOOPBACK } from '../../../../local/ports.js';
import { plainDriver } from '../../data/plain-driver.js';

const client = plainDriver({ host: LOOPBACK, port: Number(process.env.CASSANDRA_PORT) });
const select = `SELECT * FROM ${process.env.BOOKS_TABLE} WHERE book_id = ?`;

app.setup({ enableHttpStream: true });

app.http('book', {
  route: 'books/{id}',
  methods: ['GET'],
  authLevel: 'function',
  async handler(request) {
    const { rows } = await client.execute(select, [request.params.id], { prepare: true });
    return { jsonBody: { rows } };
  },
});
