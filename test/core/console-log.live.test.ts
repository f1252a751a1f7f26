import { execFileSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { builtPath } from '../support/app.js';

it.each(['', 'process.exit()'])('writes every line, in order, before the end: %s', (ending) => {
  const script = `
    import { logToConsole } from '${pathToFileURL(builtPath('shared/core/console-log.js')).href}';
    logToConsole('info', 'first', { text: 'a\\nb' });
    logToConsole('info', 'second', {});
    ${ending}`;
  const output = execFileSync(process.execPath, ['--input-type=module', '--eval', script]);
  expect(String(output)).toBe('{"event":"first","text":"a\\nb"}\n{"event":"second"}\n');
});
