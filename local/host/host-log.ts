/** Problems go to stderr and information to stdout. Debugging lines are dropped, as in Azure. */
export function hostLog(level: string, message: string): void {
  if (['warning', 'error', 'critical'].includes(level)) console.error(message);
  else if (level === 'information') console.info(message);
}

/** The form in which the library logs. */
export const libraryLog = (level: string, _category: string, message: string) =>
  hostLog(level, message);
