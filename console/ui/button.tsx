import type { ButtonHTMLAttributes } from 'preact';
import { Icon, type IconName } from './icon.js';

interface Props extends ButtonHTMLAttributes<HTMLButtonElement> {
  kind?: 'plain' | 'primary' | 'quiet' | 'danger';
  icon?: IconName;
  isBusy?: boolean;
}

export function Button({ kind = 'plain', icon, isBusy, children, ...attributes }: Props) {
  return (
    <button type="button" class={`button ${kind}`} aria-busy={isBusy} {...attributes}>
      {isBusy ? <span class="spinner" /> : icon && <Icon name={icon} />}
      {children}
    </button>
  );
}
