import { JobList } from './job-list.js';
import { JobPage } from './job-page.js';

export function JobsView({ path: [id] }: { path: string[] }) {
  return id ? <JobPage key={id} id={id} /> : <JobList />;
}
