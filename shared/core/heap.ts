import { setFlagsFromString } from 'node:v8';

/**
 * Lets the heap grow threefold between full garbage collections. V8 gives a process that mostly waits
 * only some 10 MB, and counts buffers against that, so bulk work would spend up to half its CPU on
 * collections. V8 reads this flag anew after each one.
 */
export function allowHeapToGrow(): void {
  setFlagsFromString('--heap-growing-percent=200');
}
