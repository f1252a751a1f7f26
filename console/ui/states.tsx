import type { ComponentChildren } from 'preact';
import type { Load } from '../hooks/use-load.js';
import { Icon, type IconName } from './icon.js';
import { ProblemNotice } from './notice.js';

export function Empty(props: { icon: IconName; title: string; children?: ComponentChildren }) {
  return (
    <div class="empty">
      <span class="empty-icon">
        <Icon name={props.icon} />
      </span>
      <strong>{props.title}</strong>
      {props.children}
    </div>
  );
}

export function Loading({ label = 'Loading…' }: { label?: string }) {
  return (
    <div class="loading" role="status">
      <span class="spinner" />
      {label}
    </div>
  );
}

interface Props<Value> {
  load: Load<Value>;
  children: (value: Value) => ComponentChildren;
}

/** The value once it is there, and until then a spinner or the problem. */
export function Loaded<Value>({ load: { value, problem, reload }, children }: Props<Value>) {
  if (value === undefined && !problem) return <Loading />;
  return (
    <>
      <ProblemNotice problem={problem} retry={reload} />
      {value !== undefined && children(value)}
    </>
  );
}
