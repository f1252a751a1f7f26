import type { Log } from './ports.js';

const waiting: string[] = [];

function flush(): void {
  if (waiting.length > 0) console.info(waiting.splice(0).join('\n'));
}

process.on('exit', flush);

/** One line of JSON for each event. Under load, the plain lines of one turn share a write. */
export const logToConsole: Log = (level, event, fields) => {
  const line = JSON.stringify({ event, ...fields });
  if (level !== 'info') return console[level](line);
  if (waiting.push(line) === 1) setImmediate(flush);
};
