import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterFile } from '../support/lifetime.js';

function findChromium(): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const onPath = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  return process.env.RINGSIDE_TEST_CHROMIUM ?? onPath.find((path) => existsSync(path));
}

export const chromiumPath = findChromium();

/** A page, with a record of all that it must never do. The browser ends with the file. */
export async function openPage() {
  const browser = await chromium.launch({
    executablePath: chromiumPath,
    // The browser's own services look up no host, and so reach none.
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    ],
  });
  afterFile(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, locale: 'en-GB' });
  page.setDefaultTimeout(60_000);

  const record = { addresses: [] as string[], violations: [] as string[], errors: [] as string[] };
  page.on('request', (request) => record.addresses.push(request.url()));
  page.on('pageerror', (error) => record.errors.push(error.message));
  await page.exposeFunction('noteViolation', (text: string) => record.violations.push(text));
  await page.addInitScript(() => {
    addEventListener('securitypolicyviolation', ({ violatedDirective }) => {
      (window as any).noteViolation(violatedDirective);
    });
  });
  return { page, record };
}
