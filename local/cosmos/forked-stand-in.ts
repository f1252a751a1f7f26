import { fork } from 'node:child_process';
import { once } from 'node:events';
import type { CosmosStandIn, StandInOptions } from './options.js';

export type Facts = Pick<
  CosmosStandIn,
  'port' | 'username' | 'password' | 'connectionString' | 'certificate'
>;

type Method = 'counters' | 'traffic' | 'configure' | 'setThroughput';

export interface Call {
  method: Method;
  parameters: unknown[];
}

export interface Answer {
  value: unknown;
  /** `Date.now()` in the child, so that rates do not depend on when the answer arrives. */
  at: number;
}

export interface ForkedStandIn extends Facts {
  call<Name extends Method>(
    method: Name,
    ...parameters: Parameters<CosmosStandIn[Name]>
  ): Promise<{ value: ReturnType<CosmosStandIn[Name]>; at: number }>;
  stop(): Promise<void>;
}

/**
 * A stand-in in a process of its own, so that a benchmark does not share its event loop.
 * It needs the built files, and takes no functions among its options.
 */
export async function forkCosmosStandIn(options: StandInOptions): Promise<ForkedStandIn> {
  const child = fork(new URL('stand-in-process.js', import.meta.url), {
    execArgv: [],
    serialization: 'advanced',
  });
  const exited = once(child, 'exit');
  const waiters: { resolve(answer: Answer): void; reject(error: Error): void }[] = [];
  const failAll = () => {
    for (const waiter of waiters.splice(0)) waiter.reject(new Error('The stand-in has ended.'));
  };
  child.on('message', (answer: Answer) => waiters.shift()?.resolve(answer));
  child.on('exit', failAll);

  const ask = (message: StandInOptions | Call) =>
    new Promise<Answer>((resolve, reject) => {
      waiters.push({ resolve, reject });
      child.send(message, (error) => error && failAll());
    });

  const started = await ask(options);
  return {
    ...(started.value as Facts),
    call: ((method, ...parameters) => ask({ method, parameters })) as ForkedStandIn['call'],
    async stop() {
      if (child.connected) child.disconnect();
      await exited;
    },
  };
}
