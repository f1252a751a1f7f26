import type { Command } from 'commander';
import { compare } from '../../shared/operations/compare/compare.js';
import { addExamples } from '../flags/common-flags.js';
import { addPairFlags } from '../flags/pair-flags.js';
import { runCall, withSession } from '../running/session.js';
import { showComparison } from '../running/show.js';

export function define(command: Command): void {
  const pairCall = addPairFlags(command, compare);
  addExamples(
    command,
    [
      'compare books_ks.books books_ks.books_copy --local',
      'compare shop shop --to-connection cosmos',
    ],
    'The exit code is 4 where the tables differ.',
  );
  command.action(() => {
    const call = pairCall();
    return withSession(command, async (session) =>
      showComparison(session, await runCall(session, call)),
    );
  });
}
