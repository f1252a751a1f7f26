import type { ComponentChildren } from 'preact';
import { useEffect } from 'preact/hooks';

interface Props {
  title: string;
  lead?: ComponentChildren;
  parent?: { label: string; href: string };
  actions?: ComponentChildren;
  children: ComponentChildren;
}

export function Page({ title, lead, parent, actions, children }: Props) {
  useEffect(() => {
    document.title = `${title} · Ringside`;
  }, [title]);
  return (
    <div class="page">
      <header class="page-header">
        <div>
          <div class="page-title">
            {parent && <a href={parent.href}>{parent.label}</a>}
            <h1>{title}</h1>
          </div>
          {lead && <p class="muted">{lead}</p>}
        </div>
        <div class="row">{actions}</div>
      </header>
      {children}
    </div>
  );
}
