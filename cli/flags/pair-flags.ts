import type { Command } from 'commander';
import type { Operation } from '../../shared/operations/framework/operation.js';
import { callOf } from '../targets/calls.js';
import type { Call } from '../targets/target.js';
import { addOperationFlags } from './operation-flags.js';
import { valueOption } from './value-option.js';

const SIDES = { from: 'source', to: 'target' };

function sideOf(command: Command, side: keyof typeof SIDES, table: string) {
  const flags = command.opts<Record<string, string | undefined>>();
  const own = {
    connection: flags[`${side}Connection`],
    maxRuPerSecond: flags[`${side}MaxRuPerSecond`],
  };
  const given = Object.entries(own).filter(([, value]) => value !== undefined);
  return given.length > 0 ? { table, ...Object.fromEntries(given) } : table;
}

/** The arguments and flags of copy, compare and repair. Gives the function that makes their call. */
export function addPairFlags(command: Command, operation: Operation): () => Call {
  command
    .argument('<from>', 'The source: keyspace.table, or a whole keyspace.')
    .argument('<to>', 'The target, in the same form.');
  for (const [side, role] of Object.entries(SIDES)) {
    command
      .addOption(valueOption(`--${side}-connection <name>`, `The connection of the ${role}.`))
      .addOption(valueOption(`--${side}-max-ru-per-second <number>`, `The budget of the ${role}.`));
  }
  const optionsOf = addOperationFlags(command, operation, 'summary', Object.keys(SIDES));
  return () => {
    const [from, to] = command.args as [string, string];
    const options = optionsOf({
      from: sideOf(command, 'from', from),
      to: sideOf(command, 'to', to),
    });
    return { ...callOf(operation, options), isLong: true };
  };
}
