import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { forkCosmosStandIn, type ForkedStandIn } from '../../../local/cosmos/forked-stand-in.js';
import { startHostProcess } from '../../../local/host/host-process.js';
import type { Address } from '../../../local/ports.js';
import { Neighbour } from './neighbour.js';
import { rowAt } from './tables.js';
import { Timeline } from './timeline.js';

export const BUDGET_SHARE = 0.75;
const NEIGHBOUR_SHARE = 0.3;
const SAMPLE_MS = 25;

export interface Case {
  throughput: number;
  work: 'scan' | 'write';
  setting: 'max' | 'budget' | 'none';
}

export interface Trial extends Case {
  table: string;
  rows: number;
  /** With no setting, when the second client starts. */
  midwaySeconds: number;
}

interface Answer {
  rows?: { count: number; sum_v: number }[];
  rowsWritten?: number;
  stats: { requestCharge: number };
}

export interface Observed {
  answer: Answer;
  timeline: Timeline;
  answeredAt: number;
  neighbour: Pick<Neighbour, 'requestCharge' | 'requests'>;
}

function csvOf(rows: number): string {
  const lines = Array.from({ length: rows }, (_, index) => Object.values(rowAt(index)).join(','));
  return `p,c,v\n${lines.join('\n')}\n`;
}

async function operate(
  url: string,
  { work, setting, throughput, table, rows }: Trial,
): Promise<Answer> {
  const query = new URLSearchParams(work === 'scan' ? { count: '*', sum: 'v' } : {});
  if (setting === 'max') query.set('maxRuPerSecond', 'max');
  if (setting === 'budget') query.set('maxRuPerSecond', String(throughput * BUDGET_SHARE));
  const route = `${url}/api/tables/${table.replace('.', '/')}`;
  const upload = { method: 'POST', headers: { 'content-type': 'text/csv' } };
  const response = await (work === 'scan'
    ? fetch(`${route}/aggregate?${query.toString()}`)
    : fetch(`${route}/rows?${query.toString()}`, { ...upload, body: csvOf(rows) }));
  if (!response.ok) throw new Error(`The ${work} failed: ${await response.text()}`);
  return (await response.json()) as Answer;
}

async function observe(url: string, standIn: ForkedStandIn, trial: Trial): Promise<Observed> {
  const timeline = new Timeline();
  const neighbour = new Neighbour(standIn, trial.table);
  const sample = async () => timeline.add(await standIn.call('traffic', trial.table));
  let answeredAt = Infinity;

  async function watch(): Promise<void> {
    let awaitsNeighbour = trial.setting === 'none';
    while (answeredAt === Infinity) {
      await sample();
      if (awaitsNeighbour && Date.now() >= timeline.start + trial.midwaySeconds * 1000) {
        neighbour.start(trial.throughput * NEIGHBOUR_SHARE);
        awaitsNeighbour = false;
      }
      await sleep(SAMPLE_MS);
    }
  }

  let answer: Answer;
  try {
    await neighbour.connect();
    await sample();
    const operating = operate(url, trial).finally(() => (answeredAt = Date.now()));
    [answer] = await Promise.all([operating, watch()]);
  } finally {
    await neighbour.stop();
  }
  await sample();
  return { answer, timeline, answeredAt, neighbour };
}

/** Runs one operation over HTTP, on an app and a stand-in of its own. */
export async function runTrial(cassandra: Address, trial: Trial): Promise<Observed> {
  const folder = await mkdtemp(join(tmpdir(), 'ringside-pacing-'));
  const stops = [() => rm(folder, { recursive: true })];
  try {
    const standIn = await forkCosmosStandIn({
      upstream: cassandra,
      defaultThroughput: trial.throughput,
    });
    stops.unshift(() => standIn.stop());
    const certificateFile = join(folder, 'stand-in.pem');
    await writeFile(certificateFile, standIn.certificate);
    const environment = {
      CASSANDRA_CONNECTION: standIn.connectionString,
      NODE_EXTRA_CA_CERTS: certificateFile,
    };
    const { url, child } = await startHostProcess({ environment });
    stops.unshift(() => child.stop());
    return await observe(url, standIn, trial);
  } finally {
    for (const stop of stops) await stop();
  }
}
