// Runs an entry in headless Chromium, on a page served from loopback.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';

const STRICT_POLICY = "default-src 'none'; script-src 'self'";
const PAGE = '<!doctype html><script type="module" src="/specs.js"></script>';
const QUIET = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--no-first-run',
];

/** Gives the page's console output, the browser's version, and how often the page broke the policy on scripts. */
export async function runInBrowser(executablePath, entry, isStrict) {
  const { outputFiles } = await build({
    entryPoints: [entry],
    bundle: true,
    format: 'esm',
    ignoreAnnotations: true,
    // Specs go by class names, and bundling renames classes that share one.
    keepNames: true,
    write: false,
  });
  const server = createServer((request, response) => {
    const isScript = request.url === '/specs.js';
    response.setHeader('content-type', `${isScript ? 'text/javascript' : 'text/html'}; charset=utf-8`);
    if (isStrict) response.setHeader('content-security-policy', STRICT_POLICY);
    response.end(isScript ? outputFiles[0].contents : PAGE);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const browser = await chromium.launch({ executablePath, args: QUIET });
  try {
    return { version: browser.version(), ...(await visit(browser, `http://127.0.0.1:${server.address().port}/`)) };
  } finally {
    await browser.close();
    server.close();
  }
}

async function visit(browser, url) {
  const page = await browser.newPage();
  const lines = [];
  page.on('console', (message) => lines.push(message.text()));
  await page.addInitScript(() => {
    globalThis.violations = 0;
    globalThis.addEventListener('securitypolicyviolation', ({ effectiveDirective }) => {
      if (effectiveDirective.startsWith('script-src')) globalThis.violations++;
    });
  });
  const failed = new Promise((_, reject) => page.on('pageerror', reject));
  const finished = page.waitForEvent('console', {
    predicate: (message) => /Duration:/.test(message.text()),
    timeout: 120_000,
  });
  await Promise.race([failed, Promise.all([page.goto(url), finished])]);
  // Violations are reported in tasks of their own.
  const violations = await page.evaluate(
    () => new Promise((resolve) => setTimeout(() => resolve(globalThis.violations), 100)),
  );
  return { output: lines.join('\n'), violations };
}
