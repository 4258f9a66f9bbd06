// The hooks that `module.register` runs on a separate thread. Each registration loads this file again, under another URL.
import { createRequire } from 'node:module';
import type * as Agent from './agent.js';

const loadAgent = createRequire(import.meta.url)('./preload.cjs') as () => typeof Agent;

export const { initialize, load } = loadAgent().hooksForThread();
