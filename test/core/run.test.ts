import { expect, it } from 'vitest';
import { Run } from '../../shared/core/run.js';

it('makes a thing once for each owner', () => {
  const [run, other] = [new Run(), new Run()];
  const made = run.once('a', () => ({}));
  expect(run.once('a', () => ({}))).toBe(made);
  expect(run.once('b', () => ({}))).not.toBe(made);
  expect(other.once('a', () => ({}))).not.toBe(made);
});
