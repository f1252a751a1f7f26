/** A write's claim on a row, or on a whole partition. */
export interface Claim {
  partition: string;
  /** Undefined for the whole partition. */
  row: string | undefined;
  /** Told when a claim that had to wait is granted. It answers false if it is no longer wanted. */
  owner: { grant(claim: Claim): boolean };
  nextWaiting?: Claim;
}

interface PartitionLock {
  isWhollyHeld: boolean;
  rows?: Set<string>;
  firstWaiting?: Claim;
  lastWaiting?: Claim;
}

function isFree(lock: PartitionLock, row: string | undefined): boolean {
  if (lock.isWhollyHeld) return false;
  return row === undefined ? !lock.rows?.size : !lock.rows?.has(row);
}

function hold(lock: PartitionLock, row: string | undefined): void {
  if (row === undefined) lock.isWhollyHeld = true;
  else (lock.rows ??= new Set()).add(row);
}

/** Keeps the writes of one key apart, and in their order. */
export class KeyLocks {
  private readonly partitions = new Map<string, PartitionLock>();

  /** Whether the claim is granted at once. If not, it waits its turn. */
  acquire(claim: Claim): boolean {
    let lock = this.partitions.get(claim.partition);
    if (!lock) {
      lock = { isWhollyHeld: false };
      this.partitions.set(claim.partition, lock);
    }
    if (!lock.firstWaiting && isFree(lock, claim.row)) {
      hold(lock, claim.row);
      return true;
    }
    if (lock.firstWaiting) lock.lastWaiting!.nextWaiting = claim;
    else lock.firstWaiting = claim;
    lock.lastWaiting = claim;
    return false;
  }

  release({ partition, row }: Claim): void {
    const lock = this.partitions.get(partition)!;
    if (row === undefined) lock.isWhollyHeld = false;
    else lock.rows!.delete(row);
    while (lock.firstWaiting && isFree(lock, lock.firstWaiting.row)) {
      const next = lock.firstWaiting;
      lock.firstWaiting = next.nextWaiting;
      if (next.owner.grant(next)) hold(lock, next.row);
    }
    if (isFree(lock, undefined)) this.partitions.delete(partition);
  }
}
