// The program that suites/monitor.js runs, by itself or under a tool. It does one run of a workload for each line of its
// input, and answers with a line of JSON: the checksum, and its CPU time so far in microseconds. Argument: the row.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const textOf = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');

async function serve(requests) {
  const server = await (await import('./shop.js')).servers.express();
  // A connection is idle while the other subjects take their turns.
  server.keepAliveTimeout = 0;
  const path = fileURLToPath(new URL('load-generator.js', import.meta.url));
  const generator = fork(path, [server.address().port, requests].map(String), { env: {}, execArgv: [] });
  await once(generator, 'message');
  return async () => (generator.send('batch'), (await once(generator, 'message'))[0].sum);
}

const WORKLOADS = {
  async acorn() {
    const [{ parse }, text] = [await import('acorn'), textOf('node_modules/semver/classes/semver.js')];
    return () => parse(text, { ecmaVersion: 'latest' }).body.length;
  },
  async 'markdown-it'() {
    const [parser, text] = [
      (await import('markdown-it')).default(),
      textOf('node_modules/commander/Readme.md').slice(0, 8000),
    ];
    return () => parser.render(text).length;
  },
  async yaml() {
    const { parse, stringify } = await import('yaml');
    const text = stringify(JSON.parse(textOf('node_modules/express/package.json')));
    return () => Object.keys(parse(text)).length;
  },
  express: () => serve(24),
  framework: () => serve(24),
};

const run = await WORKLOADS[process.argv[2]]();
for await (const line of createInterface({ input: process.stdin })) {
  let result;
  for (let count = Number(line); count > 0; count--) result = await run();
  const { user, system } = process.cpuUsage();
  console.log(JSON.stringify({ result, microseconds: user + system }));
}
process.exit();
