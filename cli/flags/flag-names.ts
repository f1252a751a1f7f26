import type { Command } from 'commander';

export const flagOf = (option: string) =>
  `--${option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;

/** The operations speak of HTTP options: `maxErrors`, `all=true`. Here those are flags. */
export function inFlagTerms(text: string, command?: Command): string {
  const isFlag = (option: string) => command?.options.some(({ long }) => long === flagOf(option));
  const rename = (pattern: RegExp, toText: (flag: string) => string) => (given: string) =>
    given.replace(pattern, (whole, option: string) =>
      isFlag(option) ? toText(flagOf(option)) : whole,
    );
  const steps = [
    rename(/(?<=\boption )"(\w+)"/g, (flag) => flag),
    rename(/\bSend (\w+)=true\b/g, (flag) => `Add ${flag}`),
    rename(/(?<=^|\s)(\w+)=true\b/g, (flag) => flag),
    rename(/(?<=^|\s)(\w+)=false\b/g, (flag) => flag.replace('--', '--no-')),
    rename(/(?<=^|\s)([a-z]+(?:[A-Z][a-z]+)+)\b/g, (flag) => flag),
  ];
  return steps.reduce((given, step) => step(given), text);
}
