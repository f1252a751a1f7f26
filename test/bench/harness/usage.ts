import { readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

/** Linux counts CPU time in hundredths of a second, whatever the kernel's own tick. */
const TICKS_PER_SECOND = 100;
const RESET_PEAK_MEMORY = '5';
const IDLE = { windowMs: 100, cpuSeconds: 0.015 };
const AFTERMATH_MS = 1000;

/** Of one run. Memory is in MB of a million bytes. */
export interface Figures {
  wallSeconds: number;
  cpuSeconds: number;
  peakMegabytes: number;
  requestsPerSecond?: number;
  p99Ms?: number;
}

/** User and system time of all the process's threads. */
function cpuSecondsOf(pid: number): number {
  const status = readFileSync(`/proc/${pid}/stat`, 'utf8');
  const afterName = status.slice(status.lastIndexOf(')') + 2).split(' ');
  return (Number(afterName[11]) + Number(afterName[12])) / TICKS_PER_SECOND;
}

function peakMegabytesOf(pid: number): number {
  const kibibytes = /^VmHWM:\s+(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1];
  return (Number(kibibytes) * 1024) / 1e6;
}

/** Reads from the operating system what some processes use from now on. */
export class Meter {
  private readonly startedAt = performance.now();
  private readonly cpuAtStart = new Map<number, number>();

  constructor(pids: number[] = []) {
    for (const pid of pids) {
      writeFileSync(`/proc/${pid}/clear_refs`, RESET_PEAK_MEMORY);
      this.cpuAtStart.set(pid, cpuSecondsOf(pid));
    }
  }

  /** For a process that was started after the meter: all its life counts. */
  addNewProcess(pid: number): void {
    this.cpuAtStart.set(pid, 0);
  }

  /**
   * The CPU time of all the processes, and the memory of the largest. What they do just after the
   * answer, such as tidying up or making ready for the next request, counts too.
   */
  async read(): Promise<Figures> {
    const wallSeconds = (performance.now() - this.startedAt) / 1000;
    const figures = { wallSeconds, cpuSeconds: 0, peakMegabytes: 0 };
    for (const [pid, cpuAtStart] of this.cpuAtStart) {
      await untilIdle(pid, AFTERMATH_MS);
      figures.cpuSeconds += cpuSecondsOf(pid) - cpuAtStart;
      figures.peakMegabytes = Math.max(figures.peakMegabytes, peakMegabytesOf(pid));
    }
    return figures;
  }
}

export async function untilIdle(pid: number, patienceMs: number): Promise<void> {
  const deadline = Date.now() + patienceMs;
  while (Date.now() + IDLE.windowMs < deadline) {
    const before = cpuSecondsOf(pid);
    await sleep(IDLE.windowMs);
    if (cpuSecondsOf(pid) - before < IDLE.cpuSeconds) return;
  }
}
