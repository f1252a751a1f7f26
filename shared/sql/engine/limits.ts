/** An instance of the app has one core, 2 GB of memory and 0.8 GB of disk. */
export const limits = {
  /** For each run. Past it, sorts, joins and groups spill. */
  memoryMegabytes: 192,
  spillMegabytes: 512,
  /** A result that is stored as a part is built in memory. */
  storedResultBytes: 192 << 20,
  /** What one call of a function such as `repeat` may make, for all its rows together. */
  madeValueBytes: 128 << 20,
  /** Each running call holds one of libuv's four threads, and files and DNS need one too. */
  runningCalls: 3,
  /** Past this size of the whole process, a call that is making it grow is stopped. */
  processBytes: 1024 << 20,
} as const;
