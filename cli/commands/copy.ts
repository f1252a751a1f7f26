import type { Command } from 'commander';
import { stringifyJson } from '../../shared/core/json.js';
import { copy } from '../../shared/operations/copy/copy.js';
import { addExamples } from '../flags/common-flags.js';
import { addPairFlags } from '../flags/pair-flags.js';
import { valueOption } from '../flags/value-option.js';
import { writeWithRejects } from '../running/rejects.js';
import { withSession } from '../running/session.js';
import type { Members } from '../targets/target.js';

const rejectedLines = ({ rejected }: Members) =>
  (rejected as unknown[]).map((row) => `${stringifyJson(row)}\n`).join('');

export function define(command: Command): void {
  command.addOption(
    valueOption('--rejects <file>', 'Save the key and the fault of each bad row as NDJSON.'),
  );
  const pairCall = addPairFlags(command, copy);
  addExamples(
    command,
    [
      'copy books_ks.books books_ks.books_copy --local',
      'copy shop shop --to-connection cosmos --create throughput=4000 --verify',
      "copy shop.orders shop.old_orders --where 'year < 2020' --max-ru-per-second 2000",
    ],
    'After Ctrl-C, the same command with --resume goes on where it stopped.',
  );
  command.action(() => {
    const call = pairCall();
    return withSession(command, (session) => writeWithRejects(session, call, rejectedLines));
  });
}
