import type { OutputRef } from '../framework/stage-list.js';
import type { TablePair } from '../pairs/table-pair.js';
import type { WriteRules } from '../pairs/write-rules.js';
import type { ExtraSearch } from './extra-search.js';
import type { PassFindings } from './findings.js';

/** True for all. Otherwise a bit for each: in base64, or in a part where they are many. */
export type SettledBuckets = true | string | { part: string };

/** What one scan of each table has shown. It counts the rows of the settled buckets as the same. */
export interface DigestFindings extends PassFindings {
  /** The buckets whose rows, or at least keys, are equal. */
  settled: Record<'rows' | 'keys', SettledBuckets>;
}

export interface TableComparison {
  pair: TablePair;
  extras: ExtraSearch;
  /** Without it, every row is looked up. */
  digests?: OutputRef<DigestFindings>;
  /** Only where differences are to be repaired. */
  repair?: { rules: WriteRules; deletesExtra: boolean };
}
