import type { Bound } from '../hooks/use-fields.js';

const steps: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1 };

export function Tabs<Tab extends string>(props: Bound<Tab> & { tabs: readonly Tab[] }) {
  const { tabs, value, onChange } = props;

  function moveByArrow(key: string, list: HTMLElement) {
    const step = steps[key];
    if (!step) return;
    const index = (tabs.indexOf(value) + step + tabs.length) % tabs.length;
    onChange(tabs[index]!);
    list.querySelectorAll('button')[index]?.focus();
  }

  return (
    <div
      class="tabs"
      role="tablist"
      onKeyDown={(event) => moveByArrow(event.key, event.currentTarget)}
    >
      {tabs.map((tab) => (
        <button
          key={tab}
          type="button"
          role="tab"
          aria-selected={tab === value}
          tabIndex={tab === value ? 0 : -1}
          onClick={() => onChange(tab)}
        >
          {tab}
        </button>
      ))}
    </div>
  );
}
