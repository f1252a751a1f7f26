import { type Command, Option } from 'commander';

/**
 * A flag that may stand alone: `--scan`, `--no-scan`, `--scan=false`, `--create '{...}'`. Commander's
 * own optional values would take the table's name in `--dry-run books_ks.books`.
 */
export class SwitchOption extends Option {
  constructor(
    flag: string,
    description: string,
    /** How the help shows it. */
    term: string,
    private readonly takesMembers: boolean,
  ) {
    super(`${flag} <value>`, description);
    this.flags = term;
  }

  /** Whether the next argument is this flag's value. */
  takes(next = ''): boolean {
    return /^(?:true|false)$/i.test(next) || (this.takesMembers && /^(?:[{@]|\w+=)/.test(next));
  }
}

/** Gives each switch among the arguments its value. */
export function spellOutSwitches(args: string[], command?: Command): string[] {
  const switches = command?.options.filter((option) => option instanceof SwitchOption) ?? [];
  const findSwitch = (text: string) => switches.find(({ long }) => long === text);
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  return args.map((text, index) => {
    if (index >= end) return text;
    const found = findSwitch(text);
    if (found) return found.takes(args[index + 1]) ? text : `${text}=true`;
    const positive = text.replace(/^--no-/, '--');
    return findSwitch(positive) ? `${positive}=false` : text;
  });
}
