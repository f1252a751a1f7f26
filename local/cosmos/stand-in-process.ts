// The child's side of `forkCosmosStandIn`. It ends when its parent does.
import { once } from 'node:events';
import type { Answer, Call, Facts } from './forked-stand-in.js';
import { type StandInOptions, startCosmosStandIn } from './stand-in.js';

const answer = (value: unknown) => process.send?.({ value, at: Date.now() } satisfies Answer);

process.on('disconnect', () => process.exit());
const [options] = (await once(process, 'message')) as [StandInOptions];
const standIn = await startCosmosStandIn(options);

process.on('message', ({ method, parameters }: Call) => {
  answer((standIn[method] as (...parameters: unknown[]) => unknown)(...parameters));
});
const { port, username, password, connectionString, certificate } = standIn;
answer({ port, username, password, connectionString, certificate } satisfies Facts);
