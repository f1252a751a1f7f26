import { ReportListPage } from './report-list.js';
import { ReportPage } from './report-page.js';
import { RunPage } from './run-page.js';

export function ReportsView({ path: [name, runId] }: { path: string[] }) {
  if (!name) return <ReportListPage />;
  if (!runId) return <ReportPage key={name} name={name} />;
  return <RunPage key={`${name} ${runId}`} name={name} id={runId} />;
}
