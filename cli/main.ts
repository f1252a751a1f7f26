#!/usr/bin/env node
import { type Command, CommanderError } from 'commander';
import { allowHeapToGrow } from '../shared/core/heap.js';
import { exitCodes } from './exit-codes.js';
import { spellOutSwitches } from './flags/switch-option.js';
import { createProgram } from './program.js';
import { sweepCheckpoints } from './backends/checkpoint.js';
import { sweepUndoFolder } from './backends/undo-folder.js';
import { reportFailure } from './running/failures.js';

const flushed = (stream: NodeJS.WriteStream) => new Promise((resolve) => stream.write('', resolve));

function exitCodeAfter(error: unknown, command?: Command): number {
  if (!(error instanceof CommanderError)) return reportFailure(error, command);
  // Commander has printed its own message, or the help.
  return error.exitCode === 0 ? exitCodes.done : exitCodes.badUsage;
}

// A failed write is told to its callback; without a listener it would also end the process.
process.stdout.on('error', () => {});
process.stderr.on('error', () => {});

allowHeapToGrow();
const args = process.argv.slice(2);
const [{ program, command }] = await Promise.all([
  createProgram(args),
  sweepCheckpoints(),
  sweepUndoFolder(),
]);
try {
  await program.parseAsync(spellOutSwitches(args, command), { from: 'user' });
} catch (error) {
  process.exitCode = exitCodeAfter(error, command);
}
// Open connections, and an app that `dev` has served, would keep the process alive.
await Promise.all([flushed(process.stdout), flushed(process.stderr)]);
process.exit();
