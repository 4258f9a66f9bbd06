// Usage: node spec/runtimes/run.js [node20 node22 node24 node26 bun deno chromium]
import { execFileSync, spawnSync } from 'node:child_process';
import { stripVTControlCharacters } from 'node:util';
import { ROOT } from '../support/processes.js';
import { runInBrowser } from './browser.js';
import { writeEntry } from './entry.js';
import { installChromium, installRuntime } from './install.js';

function report(label, output, problem) {
  const text = stripVTControlCharacters(output);
  const [total, passed] = ['Total', 'Passed'].map((word) =>
    Number(new RegExp(`${word}: +(\\d+)`).exec(text)?.[1] ?? 0),
  );
  const hasFailed = problem || total === 0 || passed !== total;
  if (hasFailed) {
    console.log(text);
    process.exitCode = 1;
  }
  console.log(`${hasFailed ? 'FAIL' : 'ok  '} ${label}: ${passed} of ${total} passed${problem ? `, ${problem}` : ''}`);
}

function runIn(binary, label, args) {
  const [version] = /\d+\.\d+\.\d+/.exec(execFileSync(binary, ['--version'], { encoding: 'utf8' }));
  const env = { ...process.env, DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };
  const { status, stdout, stderr } = spawnSync(binary, args, { cwd: ROOT, env, encoding: 'utf8' });
  report(label.replace('%', version), stdout + stderr, status !== 0 && `exit status ${status}`);
}

function node(name) {
  const binary = installRuntime(name);
  runIn(binary, 'Node %', [writeEntry({})]);
  const withoutCodegen = ['--disallow-code-generation-from-strings', writeEntry({ forbidsCodegen: true })];
  runIn(binary, 'Node %, code generation forbidden', withoutCodegen);
  // Node's module hooks differ from version to version.
  runIn(binary, 'Node %, weaver', ['node_modules/uvu/bin.js', 'spec/behaviour/weaver', '\\.spec\\.js$']);
}

async function browser() {
  const binary = installChromium();
  const runs = [
    ['no CSP', false, {}, 0],
    // The library tries once, and remembers the refusal.
    ['strict CSP', true, { forbidsCodegen: true }, 1],
    ['strict CSP, codegen: false', true, { forbidsCodegen: true, backends: ['closures'] }, 0],
  ];
  for (const [label, isStrict, settings, expected] of runs) {
    const { version, output, violations } = await runInBrowser(binary, writeEntry(settings), isStrict);
    report(
      `Chromium ${version}, ${label}, ${violations} violations`,
      output,
      violations !== expected && `expected ${expected} violations`,
    );
  }
}

const RUNTIMES = {
  node20: node,
  node22: node,
  node24: node,
  node26: node,
  bun: () => runIn(installRuntime('bun'), 'Bun %', ['run', writeEntry({})]),
  deno: () =>
    runIn(installRuntime('deno'), 'Deno %', ['run', '--no-lock', '--allow-read', '--allow-env', writeEntry({})]),
  chromium: browser,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(RUNTIMES);
for (const name of names) {
  if (!Object.hasOwn(RUNTIMES, name))
    throw new Error(`Unknown runtime ${name}. Choose from: ${Object.keys(RUNTIMES).join(' ')}`);
  await RUNTIMES[name](name);
}
