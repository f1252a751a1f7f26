// Microsoft publishes only rough figures for this API; these follow them. Each charge is a multiple
// of a half, so totals are exact in whatever order they are added up.
const KB = 1024;

export const MAX_ROW_BYTES = 2 * KB * KB;

const SCAN_PAGE_RU = 2;
const WRITE_RU_PER_KB = 5.5;

/** 1 RU a row or a kilobyte, whichever is more; a page of a scan costs 2 more. */
export function readCharge(isScan: boolean, rows: number, bytes: number): number {
  return (isScan ? SCAN_PAGE_RU : 0) + Math.max(1, rows, Math.ceil(bytes / KB));
}

/** 5.5 RU for each kilobyte begun; twice that with a condition. */
export function writeCharge(bytes: number, isConditional: boolean): number {
  return WRITE_RU_PER_KB * Math.max(1, Math.ceil(bytes / KB)) * (isConditional ? 2 : 1);
}
