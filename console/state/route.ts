import { signal } from '@preact/signals';
import { pathOf } from '../api/client.js';

function readRoute(): string[] {
  try {
    return location.hash.split('/').slice(1).filter(Boolean).map(decodeURIComponent);
  } catch {
    return [];
  }
}

/** The segments after `#/`. */
export const route = signal(readRoute());

addEventListener('hashchange', () => (route.value = readRoute()));

export const linkTo = (...segments: string[]) => `#/${pathOf(...segments)}`;

export function goTo(...segments: string[]): void {
  location.hash = linkTo(...segments);
}
