/** A write's claim on a row, or on a whole partition. Keys that share a hash only take turns. */
export interface KeyClaim {
  partition: number;
  /** Undefined for the whole partition. */
  row: number | undefined;
  /** Told when a claim that had to wait is granted. It answers false if it is no longer wanted. */
  owner: { grant(claim: KeyClaim): boolean };
  nextWaiting?: KeyClaim;
}

interface PartitionLock {
  isWhollyHeld: boolean;
  rows?: Set<number>;
  firstWaiting?: KeyClaim;
  lastWaiting?: KeyClaim;
}

/** Stands for a lock with one holder and nobody waiting, which most are. */
const WHOLE = 'whole';
type SoleHolder = number | typeof WHOLE;

function isFree(lock: PartitionLock, row: number | undefined): boolean {
  if (lock.isWhollyHeld) return false;
  return row === undefined ? !lock.rows?.size : !lock.rows?.has(row);
}

function hold(lock: PartitionLock, row: number | undefined): void {
  if (row === undefined) lock.isWhollyHeld = true;
  else (lock.rows ??= new Set()).add(row);
}

/** Keeps the writes of one key apart, and in their order. */
export class KeyLocks {
  private readonly partitions = new Map<number, PartitionLock | SoleHolder>();

  /** Whether the claim is granted at once. If not, it waits its turn. */
  acquire(claim: KeyClaim): boolean {
    const held = this.partitions.get(claim.partition);
    if (held === undefined) {
      this.partitions.set(claim.partition, claim.row ?? WHOLE);
      return true;
    }
    const lock = typeof held === 'object' ? held : this.share(claim.partition, held);
    if (!lock.firstWaiting && isFree(lock, claim.row)) {
      hold(lock, claim.row);
      return true;
    }
    if (lock.firstWaiting) lock.lastWaiting!.nextWaiting = claim;
    else lock.firstWaiting = claim;
    lock.lastWaiting = claim;
    return false;
  }

  release({ partition, row }: KeyClaim): void {
    const lock = this.partitions.get(partition)!;
    if (typeof lock === 'object') {
      this.passOn(lock, row);
      if (!isFree(lock, undefined)) return;
    }
    this.partitions.delete(partition);
  }

  private share(partition: number, holder: SoleHolder): PartitionLock {
    const lock = { isWhollyHeld: false };
    hold(lock, holder === WHOLE ? undefined : holder);
    this.partitions.set(partition, lock);
    return lock;
  }

  private passOn(lock: PartitionLock, row: number | undefined): void {
    if (row === undefined) lock.isWhollyHeld = false;
    else lock.rows!.delete(row);
    while (lock.firstWaiting && isFree(lock, lock.firstWaiting.row)) {
      const next = lock.firstWaiting;
      lock.firstWaiting = next.nextWaiting;
      if (next.owner.grant(next)) hold(lock, next.row);
    }
  }
}
