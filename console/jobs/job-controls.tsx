import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import { call, pathOf } from '../api/client.js';
import { isUnderWay } from '../api/is-under-way.js';
import type { Job } from '../api/types.js';
import { useAction } from '../hooks/use-action.js';
import { goTo } from '../state/route.js';
import { Button } from '../ui/button.js';
import { DeleteButton } from '../ui/delete-button.js';
import { ProblemNotice } from '../ui/notice.js';
import { BudgetDialog } from './budget-dialog.js';

interface Props {
  job: Job;
  onChanged: () => void;
  children: ComponentChildren;
}

export function JobControls({ job, onChanged, children }: Props) {
  const [isBudgeting, setIsBudgeting] = useState(false);
  const action = useAction();
  const path = pathOf('jobs', job.id);
  const command = (name: string) => () =>
    action.start(() => call({ method: 'POST', path: `${path}/${name}` }).finally(onChanged));

  async function remove() {
    await call({ method: 'DELETE', path });
    goTo('jobs');
  }

  return (
    <>
      <div class="row">
        {children}
        <span class="spacer" />
        {job.status !== 'succeeded' && (
          <Button onClick={() => setIsBudgeting(true)}>Change the budget</Button>
        )}
        {isUnderWay(job) && (
          <Button kind="danger" icon="stop" isBusy={action.isBusy} onClick={command('cancel')}>
            Cancel
          </Button>
        )}
        {(job.status === 'cancelled' || job.status === 'failed') && (
          <Button kind="primary" icon="play" isBusy={action.isBusy} onClick={command('resume')}>
            Resume
          </Button>
        )}
        {!isUnderWay(job) && (
          <DeleteButton
            question="Delete this job?"
            consequence="Its result and checkpoints go too. Rows that it wrote stay."
            remove={remove}
          />
        )}
      </div>
      <ProblemNotice problem={action.problem} />
      {isBudgeting && (
        <BudgetDialog
          job={job}
          onClose={() => {
            setIsBudgeting(false);
            onChanged();
          }}
        />
      )}
    </>
  );
}
