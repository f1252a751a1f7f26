import { distance } from 'fastest-levenshtein';

const MAX_LISTED = 30;

/** A sentence that helps with a misspelt name: the nearest known one, or else all of them. */
export function suggest(given: string, known: readonly string[]): string {
  if (known.length === 0) return 'There are none.';
  const ranked = known
    .map((name) => ({ name, edits: distance(given.toLowerCase(), name.toLowerCase()) }))
    .sort((a, b) => a.edits - b.edits);
  const nearest = ranked[0]!;
  if (nearest.edits <= Math.max(2, given.length / 3)) return `Did you mean "${nearest.name}"?`;
  const rest = known.length > MAX_LISTED ? ', ...' : '.';
  return `Choose from: ${known.slice(0, MAX_LISTED).join(', ')}${rest}`;
}
