import { useState } from 'preact/hooks';
import { useAction } from '../hooks/use-action.js';
import { Button } from './button.js';
import { Dialog } from './dialog.js';
import { ProblemNotice } from './notice.js';

interface Props {
  question: string;
  consequence: string;
  remove: () => Promise<void>;
}

export function DeleteButton({ question, consequence, remove }: Props) {
  const [isAsking, setIsAsking] = useState(false);
  const action = useAction();
  const close = () => setIsAsking(false);
  return (
    <>
      <Button onClick={() => setIsAsking(true)}>Delete</Button>
      {isAsking && (
        <Dialog
          title={question}
          isBusy={action.isBusy}
          onClose={close}
          onSubmit={() => action.start(remove)}
          actions={
            <>
              <Button onClick={close}>Keep</Button>
              <Button kind="danger" type="submit" isBusy={action.isBusy}>
                Delete
              </Button>
            </>
          }
        >
          <p>{consequence}</p>
          <ProblemNotice problem={action.problem} />
        </Dialog>
      )}
    </>
  );
}
