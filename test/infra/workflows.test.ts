import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { describeWith, findTool, runTool } from './tools.js';

const actionlint = findTool('actionlint');
const cure = 'put actionlint on the PATH, or set RINGSIDE_TEST_TOOLS';

describeWith(actionlint, cure, 'the GitHub workflows', () => {
  it.each(readdirSync('.github/workflows'))('%s passes actionlint', async (file) => {
    const result = await runTool(actionlint!, [`.github/workflows/${file}`]).catch(
      (error) => error,
    );
    expect(result).toEqual({ stdout: '', stderr: '' });
  });
});
