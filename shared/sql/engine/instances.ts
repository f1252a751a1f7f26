import type { DuckDBConnection } from '@duckdb/node-api';
import { DuckDBInstance } from './duckdb.js';
import { limits } from './limits.js';
import { inCallSlot } from './native-calls.js';
import { installSizeGuards } from './size-guards.js';
import { quoteText } from './sql-text.js';

const startOptions = {
  // A query runs on the thread that calls it, which costs the least CPU and memory.
  threads: '1',
  async_threads: '0',
  memory_limit: `${limits.memoryMegabytes}MiB`,
  autoinstall_known_extensions: 'false',
  autoload_known_extensions: 'false',
  allow_community_extensions: 'false',
  allow_persistent_secrets: 'false',
  enable_external_file_cache: 'false',
};

async function withConnection(
  instance: DuckDBInstance,
  work: (connection: DuckDBConnection) => Promise<unknown>,
): Promise<void> {
  const connection = await instance.connect();
  try {
    await work(connection);
  } finally {
    connection.closeSync();
  }
}

function startInstance(): Promise<DuckDBInstance> {
  const settings = [
    "SET GLOBAL TimeZone = 'UTC'",
    "SET GLOBAL Calendar = 'gregorian'",
    'SET GLOBAL enable_geoparquet_conversion = false',
    // Planning sees empty tables, whose statistics make every filter look impossible. Parts carry none.
    "SET GLOBAL disabled_optimizers = 'statistics_propagation'",
  ];
  return inCallSlot(async () => {
    const instance = await DuckDBInstance.create(':memory:', startOptions);
    await withConnection(instance, async (connection) => {
      await connection.run(settings.join(';'));
      await installSizeGuards(connection);
    });
    return instance;
  });
}

/** Started, but with no folder yet, so there is nothing to clean up if it is never used. */
let spare: Promise<DuckDBInstance | undefined> | undefined;

/** Starts the next run's instance, unless the process is about to end. */
export function prepareSpare(): void {
  setTimeout(() => {
    // If this fails, the next run starts its own and reports the failure.
    spare ??= startInstance().catch(() => undefined);
  }, 5).unref();
}

/** An instance that nothing has used, and that can reach only `folder`. */
export async function takeInstance(folder: string): Promise<DuckDBInstance> {
  const taken = spare;
  spare = undefined;
  const instance = (await taken) ?? (await startInstance());
  const sandbox = [
    `SET temp_directory = ${quoteText(`${folder}/spill`)}`,
    // Setting the folder resets its limit, so this comes second.
    `SET max_temp_directory_size = '${limits.spillMegabytes}MiB'`,
    `SET allowed_directories = [${quoteText(folder)}]`,
    "SET allowed_configs = ['errors_as_json']",
    'SET enable_external_access = false',
    'SET lock_configuration = true',
  ];
  await inCallSlot(() =>
    withConnection(instance, (connection) => connection.run(sandbox.join(';'))),
  );
  return instance;
}
