import { inWords } from './format.js';

export function Status({ status }: { status: string }) {
  return <span class={`status ${status}`}>{inWords(status)}</span>;
}
