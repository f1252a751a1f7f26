import { codecs } from '../../values/codecs/by-kind.js';
import type { CqlType } from '../../values/cql-type.js';

const forms = {
  date: /^\d{4}-\d\d-\d\d$/,
  timestamp: /^\d{4}-\d\d-\d\d(?:$|[T ]\d\d:)/,
  uuid: /^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$/,
};

/** Finds whether all of a column's strings are ISO dates, ISO moments or UUIDs. */
export class StringProfile {
  private kinds = Object.keys(forms) as (keyof typeof forms)[];

  add(text: string | undefined): void {
    if (this.kinds.length === 0) return;
    this.kinds = this.kinds.filter(
      (kind) => text !== undefined && forms[kind].test(text) && codecs[kind].parse(text),
    );
  }

  get type(): CqlType | undefined {
    const [kind] = this.kinds;
    return kind && { kind };
  }
}
