import { isDeepStrictEqual } from 'node:util';
import type { TableName } from '../../shared/cassandra/table-schema.js';
import type { Operation } from '../../shared/operations/framework/operation.js';
import { CommandError } from '../exit-codes.js';
import { runCall, type Session } from '../running/session.js';
import { callOf } from '../targets/calls.js';
import type { Call, Members } from '../targets/target.js';

export function requireEqual(found: unknown, expected: unknown): void {
  if (isDeepStrictEqual(found, expected)) return;
  throw new CommandError(`Expected ${JSON.stringify(expected)}, but got ${JSON.stringify(found)}.`);
}

/** Runs the steps of a smoke test, and prints a line for each. */
export class Probe {
  constructor(
    readonly session: Session,
    readonly connection?: string,
  ) {}

  async step<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
    const startedAt = performance.now();
    const report = (verdict: string) =>
      process.stdout.write(
        `${verdict} ${name} (${Math.round(performance.now() - startedAt)} ms)\n`,
      );
    try {
      const result = await work();
      report('ok    ');
      return result;
    } catch (error) {
      report('FAILED');
      throw error;
    }
  }

  call(operation: Operation, options: Members, table?: TableName): Call {
    return callOf(operation, { ...options, connection: this.connection }, table);
  }

  async expectCount(call: Call, name: string, expected: number): Promise<void> {
    const { summary } = await runCall(this.session, call);
    requireEqual({ [name]: Number(summary?.[name]) }, { [name]: expected });
  }

  /** The lines of the answer as CSV, after the header. */
  async lines(call: Call): Promise<string[]> {
    const chunks: Buffer[] = [];
    const sink = { write: (chunk: Buffer) => Promise.resolve(void chunks.push(chunk)) };
    const options = { ...call.options, format: 'csv' };
    await runCall(this.session, { ...call, options, givesRows: true }, { sink });
    return Buffer.concat(chunks).toString().split('\n').slice(1, -1);
  }
}
