import type { Command } from 'commander';

export const flagOf = (option: string) =>
  `--${option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;

/** Advice that names a route or a header, and what does the same here. */
const HTTP_ADVICE: [RegExp, string][] = [
  [/\bSend the header "Prefer: respond-async"/g, 'Add --job'],
  [/\bsend the header "Prefer: respond-async"/g, 'add --job'],
  [/\bGET tables\b/g, '"ringside tables"'],
  [/\bPOST aggregate\b/g, '"ringside sql"'],
  [/\bPOST repair\b/g, '"ringside repair"'],
  [/ with PATCH jobs\/\{id\}, and resume it\b/g, ''],
  [
    /\bsend DELETE tables\/\S+\/snapshots\b/g,
    'replace it with "ringside read TABLE --max-age 1 --limit 1"',
  ],
  [/\bSend create=(\{\S+\})/g, "Add --create '$1'"],
];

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
    rename(/\bsend (\w+)=true\b/g, (flag) => `add ${flag}`),
    rename(/\bSend (\w+)=/g, (flag) => `Add ${flag} `),
    rename(/(?<=^|\s)(\w+)=true\b/g, (flag) => flag),
    rename(/(?<=^|\s)(\w+)=false\b/g, (flag) => flag.replace('--', '--no-')),
    rename(/(?<=^|\s)(\w+)=(?=\S)/g, (flag) => `${flag} `),
    rename(/(?<=\bGive it in )(params)\b/g, () => '--param'),
    rename(/(?<=^|\s)([a-z]+(?:[A-Z][a-z]+)+)\b/g, (flag) => flag),
  ];
  const advised = HTTP_ADVICE.reduce((given, [http, here]) => given.replace(http, here), text);
  return steps.reduce((given, step) => step(given), advised);
}
