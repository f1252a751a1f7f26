import type { ComponentChildren } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import { Button } from './button.js';
import { Form } from './form.js';

interface Props {
  title: string;
  isWide?: boolean;
  /** Keeps it open, so that the outcome of a write is seen. */
  isBusy?: boolean;
  actions: ComponentChildren;
  onSubmit: () => void;
  onClose: () => void;
  children: ComponentChildren;
}

/** A modal form, open for as long as it is rendered. */
export function Dialog({ title, isWide, isBusy, actions, onSubmit, onClose, children }: Props) {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const opener = document.activeElement as HTMLElement | null;
    dialog.current?.showModal();
    return () => queueMicrotask(() => opener?.focus());
  }, []);

  return (
    <dialog
      ref={dialog}
      class={isWide ? 'wide' : ''}
      aria-labelledby={titleId}
      onCancel={(event) => isBusy && event.preventDefault()}
      onClose={onClose}
    >
      <Form onSubmit={onSubmit}>
        <h2 id={titleId}>{title}</h2>
        <div class="dialog-body stack">{children}</div>
        <footer>{actions}</footer>
        <div class="dialog-close">
          <Button
            kind="quiet"
            icon="close"
            aria-label="Close"
            disabled={isBusy}
            onClick={onClose}
          />
        </div>
      </Form>
    </dialog>
  );
}
