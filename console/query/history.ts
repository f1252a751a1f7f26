import { storedSignal } from '../state/stored-signal.js';

const MAX_ENTRIES = 50;

export interface HistoryEntry {
  sql: string;
  keyspace: string;
  at: string;
  outcome: string;
}

export const queryHistory = storedSignal<HistoryEntry[]>('history', []);

export function remember(entry: Omit<HistoryEntry, 'at'>): void {
  const others = queryHistory.value.filter(({ sql }) => sql !== entry.sql);
  queryHistory.value = [{ ...entry, at: new Date().toISOString() }, ...others].slice(
    0,
    MAX_ENTRIES,
  );
}
