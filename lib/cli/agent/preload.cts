// `NODE_OPTIONS` gives this file to every Node process and thread of the program. It is CommonJS and loads nothing
// until it must, because some of those cannot require an ES module.
/* eslint-disable @typescript-eslint/no-require-imports */
import type * as Threads from 'node:worker_threads';
import type * as Agent from './agent.js';

const PACKAGE_MANAGER = /[\\/](?:(?:npm|npx|pnpm|pnpx|yarn|corepack)|(?:np[mx]-cli|pnpm|yarn(?:-[\d.]+)?)\.c?js)$/;

const { isMainThread, parentPort } = require('node:worker_threads') as typeof Threads;
const settings = process.env.CGLIB_TS_COMMAND;
/** Node's thread for module hooks runs none of the program's code. */
const isHooksThread = !isMainThread && !parentPort;

if (settings && !isHooksThread && !PACKAGE_MANAGER.test(process.argv[1] ?? '')) {
  if ((process.features as { require_module?: boolean }).require_module) {
    (require('./agent.js') as typeof Agent).startAgent(settings);
  } else {
    console.error(
      `cglib-ts: Process ${process.pid} is not recorded, because its Node ${process.version} cannot require an ES module.`,
    );
  }
}
