export type HostLog = (level: string, message: string) => void;

export const isProblem = (level: string) => ['warning', 'error', 'critical'].includes(level);

/** Problems go to stderr and information to stdout. Debugging lines are dropped, as in Azure. */
export const consoleLog: HostLog = (level, message) => {
  if (isProblem(level)) console.error(message);
  else if (level === 'information') console.log(message);
};
