import { createHash } from 'node:crypto';
import type { Engine } from '../engine/engine.js';

/** A long list parameter. It is loaded once as a table, and not parsed again for every page. */
export interface StoredList {
  name: string;
  sqlType: string;
  items: (string | null)[];
}

export function storedList(sqlType: string, items: (string | null)[]): StoredList {
  const digest = createHash('sha256').update(JSON.stringify([sqlType, items]));
  return { name: `list_${digest.digest('hex').slice(0, 32)}`, sqlType, items };
}

const tablesByEngine = new WeakMap<Engine, Map<string, Promise<void>>>();

export async function loadLists(engine: Engine, lists: StoredList[]): Promise<void> {
  const tables = tablesByEngine.get(engine) ?? new Map<string, Promise<void>>();
  tablesByEngine.set(engine, tables);
  for (const { name, sqlType, items } of lists) {
    if (!tables.has(name)) {
      const item = `CAST(unnest(from_json($1::VARCHAR, '["VARCHAR"]')) AS ${sqlType})`;
      const statement = `CREATE TABLE ${name} AS SELECT ${item} AS item`;
      tables.set(name, engine.execute(statement, [JSON.stringify(items)]));
    }
    await tables.get(name);
  }
}
