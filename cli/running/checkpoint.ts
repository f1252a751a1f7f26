import { createHash } from 'node:crypto';
import { mkdir, mkdtemp, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { userDataFolder } from '../../local/folders.js';
import { stringifyJson } from '../../shared/core/json.js';
import { badUsage, CommandError } from '../exit-codes.js';
import type { Call, Members, Target } from '../targets/target.js';

const VERSION = 1;
const KEPT_MS = 7 * 24 * 3600_000;
const NOTES_FILE = 'command.json';

interface Notes {
  /** The process that last worked on it. */
  pid?: number;
  /** The options that the person's confirmation added. */
  confirmed?: Members;
  /** Of a job in an app. */
  jobId?: string;
}

const rootFolder = () => join(userDataFolder(), 'checkpoints');

/** The same for a command that is repeated, whatever its budget. */
function prefixOf({ name }: Target, { operation, path, options, input }: Call): string {
  const { maxRuPerSecond, maxRowsPerSecond, maxRu, ...work } = options;
  const identity = stringifyJson([name, path, work, input?.path]);
  return `${operation.name}-${createHash('sha256').update(identity).digest('hex').slice(0, 16)}-`;
}

/** The latest first. */
async function listFolders() {
  const names = await readdir(rootFolder()).catch(() => []);
  const found = names.map(async (name) => {
    const path = join(rootFolder(), name);
    const stats = await stat(path).catch(() => undefined);
    return stats ? [{ name, path, usedAt: stats.mtimeMs }] : [];
  });
  return (await Promise.all(found)).flat().sort((a, b) => b.usedAt - a.usedAt);
}

async function readNotes(folder: string) {
  const text = await readFile(join(folder, NOTES_FILE), 'utf8').catch(() => undefined);
  return text === undefined ? undefined : (JSON.parse(text) as Notes & { version: number });
}

function isInUse({ pid }: Notes): boolean {
  try {
    return pid !== undefined && pid !== process.pid && process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** Folders without notes are being made at this moment, unless they are old. */
async function clearAway(prefix: string): Promise<void> {
  for (const { name, path, usedAt } of await listFolders()) {
    const notes = await readNotes(path);
    const isReplaced = name.startsWith(prefix) && notes !== undefined;
    const isUnwanted = isReplaced || usedAt < Date.now() - KEPT_MS;
    if (isUnwanted && !isInUse(notes ?? {})) await rm(path, { recursive: true, force: true });
  }
}

/** The folder from which an interrupted command goes on. For a job in this process it holds row data. */
export class Checkpoint {
  private constructor(
    readonly folder: string,
    /** False where the user's data folder cannot be written, and `--resume` would not find it. */
    readonly isFindable: boolean,
    public notes: Notes = {},
  ) {}

  /** Takes the place of what an earlier run of the command has left, and clears away old ones. */
  static async create(target: Target, call: Call): Promise<Checkpoint> {
    const prefix = prefixOf(target, call);
    try {
      await mkdir(rootFolder(), { recursive: true, mode: 0o700 });
      await clearAway(prefix);
      return new Checkpoint(await mkdtemp(join(rootFolder(), prefix)), true);
    } catch {
      return new Checkpoint(await mkdtemp(join(tmpdir(), 'ringside-')), false);
    }
  }

  static async find(target: Target, call: Call): Promise<Checkpoint> {
    const prefix = prefixOf(target, call);
    const latest = (await listFolders()).find(({ name }) => name.startsWith(prefix));
    const notes = latest && (await readNotes(latest.path));
    if (!latest || !notes) {
      throw badUsage(
        'There is nothing to resume: no run of this very command was interrupted in the last 7 days. Only its budget may differ. Leave out --resume to start anew.',
      );
    }
    if (notes.version === VERSION) return new Checkpoint(latest.path, true, notes);
    throw new CommandError(`${latest.path} comes from a later Ringside. Resume with that one.`);
  }

  async note(notes: Notes): Promise<void> {
    this.notes = { ...this.notes, ...notes, pid: process.pid };
    const file = join(this.folder, NOTES_FILE);
    await writeFile(`${file}.new`, JSON.stringify({ version: VERSION, ...this.notes }));
    await rename(`${file}.new`, file);
  }

  remove(): Promise<void> {
    return rm(this.folder, { recursive: true, force: true });
  }
}
