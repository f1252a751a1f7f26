import { isDeepStrictEqual } from 'node:util';
import { getOrInsert } from '../../core/memo.js';
import type { CqlType } from '../../values/cql-type.js';
import type { Meter } from '../wire/response.js';
import type { WireColumn } from '../wire/driver.js';
import { CqlFailure, rethrowAsUnsent } from '../wire/failure.js';
import { prepareFrame } from '../wire/frames.js';
import { matchTypes } from '../wire/wire-types.js';
import type { Channel } from './channel.js';

const MAX_KEPT = 2000;

export const TYPES_CHANGED = 'The types of its columns are no longer those that were planned.';

interface Prepared {
  id: Buffer;
  markers: WireColumn[];
  /** The types that the table's definition has shown to be right, whatever `markers` say. */
  confirmedTypes?: CqlType[];
  /** The server has forgotten it, as it does when the table changes. */
  isStale: boolean;
}

export interface Statement {
  cql: string;
  /** What the plan takes each marker to be. Bytes are never bound to another type. */
  markerTypes: CqlType[];
  prepared?: Prepared;
}

const fits = ({ markerTypes }: Statement, { markers, confirmedTypes }: Prepared) =>
  matchTypes(markerTypes, markers) || isDeepStrictEqual(markerTypes, confirmedTypes);

/** A session's prepared statements, by their text. */
export class PreparedStatements {
  private readonly byText = new Map<string, Prepared>();
  private readonly underWay = new WeakMap<Channel, Map<string, Promise<Prepared>>>();

  /** Whether its id is known and can be trusted. The statement then has it. */
  isReady(statement: Statement): boolean {
    if (statement.prepared?.isStale === false) return true;
    const known = this.byText.get(statement.cql);
    if (!known || !fits(statement, known)) return false;
    statement.prepared = known;
    return true;
  }

  async prepare(
    statement: Statement,
    channel: Channel,
    meter: Meter,
    confirmTable?: () => Promise<unknown>,
  ): Promise<void> {
    // The id comes from the text alone, so whoever still holds it must check the types anew.
    this.forget(statement.cql);
    const prepared = await this.prepareOnce(statement.cql, channel, meter).catch(rethrowAsUnsent);
    if (!fits(statement, prepared)) {
      if (!confirmTable) rethrowAsUnsent(new CqlFailure('invalid', TYPES_CHANGED));
      await confirmTable();
      prepared.confirmedTypes = statement.markerTypes;
    }
    statement.prepared = prepared;
  }

  private prepareOnce(cql: string, channel: Channel, meter: Meter): Promise<Prepared> {
    const underWay = getOrInsert(
      this.underWay,
      channel,
      () => new Map<string, Promise<Prepared>>(),
    );
    return getOrInsert(underWay, cql, () =>
      channel
        .send(prepareFrame(cql), meter)
        .then(({ statementId, columns }) => this.keep(cql, statementId!, columns))
        .finally(() => underWay.delete(cql)),
    );
  }

  private keep(cql: string, id: Buffer, markers: WireColumn[]): Prepared {
    this.forget(cql);
    if (this.byText.size >= MAX_KEPT) this.forget(this.byText.keys().next().value!);
    const prepared = { id, markers, isStale: false };
    this.byText.set(cql, prepared);
    return prepared;
  }

  private forget(cql: string): void {
    const old = this.byText.get(cql);
    if (old) old.isStale = true;
    this.byText.delete(cql);
  }
}
