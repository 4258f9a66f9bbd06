import { performance } from 'node:perf_hooks';

/** Milliseconds since this thread's `timeOrigin`. It is bound before the program runs, so fake timers do not reach it. */
export const now = performance.now.bind(performance);
