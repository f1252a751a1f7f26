import { readCharge, writeCharge } from '../../../local/cosmos/cost.js';
import type { Address } from '../../../local/ports.js';
import { mapInLanes } from '../../../shared/core/concurrency.js';
import { Tables } from './tables.js';
import { judge, type Target } from './targets.js';
import { type Case, runTrial } from './trial.js';

export interface PacingOptions {
  cassandra: Address;
  /** How long each operation would take at the table's full capacity; 30 by default, 25 at least. */
  seconds?: number;
  /** RU/s. */
  throughputs?: number[];
  print?: (line: string) => void;
}

export interface PacingResult {
  cases: (Case & { targets: Target[] })[];
  passed: boolean;
}

/** Cases run side by side up to this many RU/s in all, which two cores can serve. */
const RU_AT_ONCE = 12_000;
const settings = ['max', 'budget', 'none'] as const;
const ruPerRow = { scan: readCharge(false, 1, 0), write: writeCharge(0, false) };

async function runCases(tables: Tables, cassandra: Address, throughput: number, seconds: number) {
  const rowsFor = (work: Case['work']) => Math.round((throughput * seconds) / ruPerRow[work]);
  const source = await tables.create(`scan_${throughput}`, rowsFor('scan'));
  const trials = [];
  for (const work of ['scan', 'write'] as const) {
    for (const setting of settings) {
      const table =
        work === 'scan' ? source : await tables.create(`write_${throughput}_${setting}`, 0);
      trials.push({
        throughput,
        work,
        setting,
        table,
        rows: rowsFor(work),
        midwaySeconds: seconds / 2,
      });
    }
  }
  const lanes = Math.max(1, Math.floor(RU_AT_ONCE / throughput));
  return mapInLanes(trials, lanes, async (trial) => {
    const { work, setting, table } = trial;
    const observed = await runTrial(cassandra, trial);
    const [row] = observed.answer.rows ?? [];
    const found = row ? { count: row.count, sum: row.sum_v } : await tables.countAndSum(table);
    return { throughput, work, setting, targets: judge(trial, observed, found) };
  });
}

function linesOf({ throughput, work, setting, targets }: PacingResult['cases'][number]): string[] {
  return targets.map(({ name, text, goal, passed }) =>
    tableLine(String(throughput), work, setting, name, text, goal, passed ? 'ok' : 'MISSED'),
  );
}

const widths = [6, 6, 8, 35, 13, 15];
const tableLine = (...cells: string[]) =>
  cells.map((cell, at) => cell.padEnd(widths[at] ?? 0)).join(' ');

/** A scan and a write through the Cosmos stand-in, at each throughput and under each setting. */
export async function runPacingBenchmark(options: PacingOptions): Promise<PacingResult> {
  const {
    cassandra,
    seconds = 30,
    throughputs = [400, 4000, 20_000],
    print = console.log,
  } = options;
  const tables = new Tables(cassandra);
  const cases: PacingResult['cases'] = [];
  print(tableLine('RU/s', 'work', 'setting', 'figure', 'measured', 'target', 'result'));
  try {
    for (const throughput of throughputs) {
      const finished = await runCases(tables, cassandra, throughput, seconds);
      for (const line of finished.flatMap(linesOf)) print(line);
      cases.push(...finished);
    }
  } finally {
    await tables.drop();
  }
  return { cases, passed: cases.every(({ targets }) => targets.every(({ passed }) => passed)) };
}
