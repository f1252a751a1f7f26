export interface ExplainedScan {
  table: string;
  columns: string[];
  pushedFilters: string[];
  residualFilters: string[];
  access: 'keys' | 'ranges' | 'snapshot';
  cql: string;
}

export interface Explanation {
  scans: ExplainedScan[];
  plan: string;
}
