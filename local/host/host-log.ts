export type HostLog = (level: string, message: string) => void;

/** Problems go to stderr and information to stdout. Debugging lines are dropped, as in Azure. */
export const consoleLog: HostLog = (level, message) => {
  if (['warning', 'error', 'critical'].includes(level)) console.error(message);
  else if (level === 'information') console.info(message);
};
