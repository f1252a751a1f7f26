import { InvalidArgumentError, Option } from 'commander';

/** In `--where $EMPTY --dry-run` the shell leaves nothing between the two. */
export function requireValue(text: string): string {
  if (!/^--[a-z-]+(=|$)/.test(text)) return text;
  throw new InvalidArgumentError('That is another flag, so the value is missing.');
}

export const givenTwice = () =>
  new InvalidArgumentError('The flag is given twice. Give it once; separate a list by commas.');

/** A flag that takes one value, which is not empty. */
export function valueOption(flags: string, description: string): Option {
  return new Option(flags, description).argParser((text: string, previous?: string) => {
    if (previous !== undefined) throw givenTwice();
    if (text === '') throw new InvalidArgumentError('Give it a value, or leave it out.');
    return requireValue(text);
  });
}
