#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { RingsideError } from '../shared/core/errors.js';
import { version } from '../shared/core/package-info.js';
import { addDevCommand } from './commands/dev.js';

const EXIT_FAILURE = 1;
const EXIT_BAD_USAGE = 2;

function report(error: unknown): number {
  // Commander has printed its own message, or the help.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_BAD_USAGE;
  console.error(error instanceof RingsideError ? error.message : error);
  return EXIT_FAILURE;
}

const flushed = (stream: NodeJS.WriteStream) => new Promise((resolve) => stream.write('', resolve));

const program = new Command('ringside')
  .description('Read, upsert, delete, aggregate and copy on Cosmos DB and Apache Cassandra.')
  .version(version)
  .exitOverride();
addDevCommand(program);

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = report(error);
}
// An app that `dev` has served keeps its connections open.
await Promise.all([flushed(process.stdout), flushed(process.stderr)]);
process.exit();
