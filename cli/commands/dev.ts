import { type Command, InvalidArgumentError } from 'commander';
import type { DevOptions } from '../../local/dev/run-dev.js';

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('Give a port up to 65535, or 0 for any free one.');
}

export function define(command: Command): void {
  command
    .option('--port <port>', 'the port on 127.0.0.1', parsePort, 7071)
    .option('--data-dir <folder>', 'where the data is kept between runs')
    .option(
      '--cosmos',
      'reach Cassandra through a stand-in that charges and throttles as Cosmos DB',
    )
    .option(
      '--join',
      'allow an AzureWebJobsStorage that is not on this machine, and share its work',
    )
    .addHelpText(
      'after',
      `
It starts Cassandra unless CASSANDRA_CONNECTION or KEY_VAULT_URL is set,
and Azurite unless AzureWebJobsStorage is set.

Examples:
  ringside dev
  ringside dev --cosmos --port 7072 --data-dir /tmp/trial`,
    )
    .action(async (options: DevOptions) => {
      const { runDev } = await import('../../local/dev/run-dev.js');
      await runDev(options);
    });
}
