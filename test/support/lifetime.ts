import { mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inject } from 'vitest';
import type { LiveServices } from './global-setup.js';

const starts: Promise<unknown>[] = [];
const cleanUps: (() => unknown)[] = [];

export function liveServices(): LiveServices {
  const services = inject('live');
  if (!services) throw new Error('This test needs servers: name its file *.live.test.ts.');
  return services;
}

/** Holds back the next test until `start` has settled. Its failure is for its users to report. */
export function beforeNextTest(start: Promise<unknown>): void {
  starts.push(start.catch(() => {}));
}

export async function finishStarts(): Promise<void> {
  await Promise.all(starts.splice(0));
}

/** Runs after the file's last test and hook, the latest first. */
export function afterFile(cleanUp: () => unknown): void {
  cleanUps.push(cleanUp);
}

export async function cleanUpFile(): Promise<void> {
  await finishStarts();
  const failures: unknown[] = [];
  for (const cleanUp of cleanUps.splice(0).reverse()) {
    try {
      await cleanUp();
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length > 0) throw failures[0];
}

/** An empty folder, removed after the file. */
export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'ringside-test-'));
  afterFile(() => rm(folder, { recursive: true, force: true }));
  return folder;
}
