import type { ComponentChildren } from 'preact';

interface Props {
  /** One without a value is left out. */
  facts: Record<string, ComponentChildren>;
  isLarge?: boolean;
}

export function Facts({ facts, isLarge }: Props) {
  const known = Object.entries(facts).filter(([, value]) => value || value === 0);
  if (known.length === 0) return null;
  return (
    <dl class={isLarge ? 'facts large' : 'facts'}>
      {known.map(([label, value]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}
