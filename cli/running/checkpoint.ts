import { createHash } from 'node:crypto';
import { mkdir, mkdtemp, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { userDataFolder } from '../../local/folders.js';
import { isAlive } from '../../shared/core/is-alive.js';
import { isJsonObject, stringifyJson } from '../../shared/core/json.js';
import { DAY_MS } from '../../shared/core/time.js';
import { badUsage, CommandError } from '../exit-codes.js';
import type { Call, Members, Target } from '../targets/target.js';

const VERSION = 1;
const KEPT_MS = 7 * DAY_MS;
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

/** Undefined where they are missing or damaged. */
async function readNotes(folder: string): Promise<(Notes & { version: number }) | undefined> {
  try {
    const notes: unknown = JSON.parse(await readFile(join(folder, NOTES_FILE), 'utf8'));
    return isJsonObject(notes) && typeof notes.version === 'number'
      ? { ...notes, version: notes.version }
      : undefined;
  } catch {
    return undefined;
  }
}

const isInUse = ({ pid }: Notes) => pid !== undefined && pid !== process.pid && isAlive(pid);

/** A folder without notes may be in the making at this moment, so it stays until it is old. */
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
    if (!latest) {
      throw badUsage(
        'There is nothing to resume: no run of this very command was interrupted in the last 7 days. Only its budget may differ. Leave out --resume to start anew.',
      );
    }
    const notes = await readNotes(latest.path);
    if (!notes) {
      throw new CommandError(
        `The checkpoint ${latest.path} is damaged. Leave out --resume to start anew.`,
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
