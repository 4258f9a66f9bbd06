import type * as Util from 'node:util';
import { nodeBuiltin } from '../support/node-builtins.js';

/**
 * An ES Proxy may have properties that it does not list, and even reading a descriptor runs its traps. Only Node's API can
 * tell one from its target.
 */
export const isEsProxy: (value: unknown) => boolean = /* @__PURE__ */ (() =>
  nodeBuiltin<typeof Util>('node:util')?.types?.isProxy ?? (() => false))();
