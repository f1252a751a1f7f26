import type { ComponentChildren } from 'preact';

interface Props {
  class?: string;
  onSubmit: () => void;
  children: ComponentChildren;
}

export function Form({ onSubmit, ...attributes }: Props) {
  return (
    <form
      {...attributes}
      onSubmit={(event) => {
        event.preventDefault();
        onSubmit();
      }}
    />
  );
}
