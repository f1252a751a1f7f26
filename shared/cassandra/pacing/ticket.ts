import type { PacedRequest, PacingTicket, RequestCost } from './pace.js';
import type { RateLimit } from './rate-limit.js';

export interface Admission {
  kind: PacedRequest['kind'];
  expected: { rows: number; charge: number };
  /** Those from which the expected charge was taken. */
  ruLimits: Pick<RateLimit, 'spend'>[];
  isBulk: boolean;
}

/** A failed attempt has none. It may have been served, so what was taken for it stays spent. */
type Ending = RequestCost | { retryAfterMs?: number };

export type AttemptEnd = (admission: Admission, sentAt: number, ending?: Ending) => void;

/** A class, since each request has one and closures would cost several times as much. */
export class Ticket implements PacingTicket {
  private isOpen = true;

  constructor(
    private readonly admission: Admission,
    private readonly sentAt: number,
    private readonly onEnd: AttemptEnd,
  ) {}

  done(cost: RequestCost): void {
    this.end(cost);
  }

  throttled(retryAfterMs?: number): void {
    this.end({ retryAfterMs });
  }

  failed(): void {
    this.end();
  }

  private end(ending?: Ending): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.onEnd(this.admission, this.sentAt, ending);
  }
}
