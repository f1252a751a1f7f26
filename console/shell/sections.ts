import type { FunctionComponent } from 'preact';
import { CopyView } from '../copy/copy-view.js';
import { JobsView } from '../jobs/jobs-view.js';
import { QueryView } from '../query/query-view.js';
import { ReferenceView } from '../reference/reference-view.js';
import { ReportsView } from '../reports/reports-view.js';
import { TablesView } from '../tables/tables-view.js';
import type { IconName } from '../ui/icon.js';

export interface Section {
  /** The first segment of its routes; the view gets the others. */
  name: string;
  label: string;
  icon: IconName;
  View: FunctionComponent<{ path: string[] }>;
}

export const sections: Section[] = [
  { name: 'query', label: 'Query', icon: 'query', View: QueryView },
  { name: 'tables', label: 'Tables', icon: 'table', View: TablesView },
  { name: 'copy', label: 'Copy', icon: 'copy', View: CopyView },
  { name: 'jobs', label: 'Jobs', icon: 'jobs', View: JobsView },
  { name: 'reports', label: 'Reports', icon: 'chart', View: ReportsView },
  { name: 'api', label: 'API', icon: 'book', View: ReferenceView },
];
