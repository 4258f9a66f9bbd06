import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

const MEASURE = fileURLToPath(new URL('measure.js', import.meta.url));
const TIMEOUT_MILLISECONDS = 300_000;

/** The last core that this process may use. It is undefined where there is no `taskset`, as on macOS. */
export const CORE = /(\d+)\s*$/.exec(spawnSync('taskset', ['-cp', String(process.pid)]).stdout ?? '')?.[1];

/** The process that measures one job. A request to a process that has ended rejects with the reason. */
export class SubjectProcess {
  #child;
  #closed;
  #stderr = '';

  constructor({ binary, isNode }, { name, suite, row, subject }) {
    const args = [...((isNode && suite.nodeFlags) || []), MEASURE, name, row.id, subject];
    this.#child = spawn(binary, args, { stdio: ['ignore', 'ignore', 'pipe', 'ipc'], timeout: TIMEOUT_MILLISECONDS });
    this.#child.stderr.on('data', (text) => (this.#stderr += text));
    this.#closed = once(this.#child, 'close');
  }

  /** Waits for the warm-up, and then pins all threads to the core that the subjects share. */
  async ready() {
    await this.#answer();
    if (CORE) spawnSync('taskset', ['-acp', CORE, String(this.#child.pid)]);
  }

  ask(request) {
    // Sending fails only if the process has ended, which the answer reports.
    this.#child.send(request, () => {});
    return this.#answer();
  }

  async stop() {
    this.#child.kill();
    await this.#closed;
  }

  async #answer() {
    const failure = this.#closed.then(([status, signal]) => {
      throw new Error(/^\w*error\b.*/im.exec(this.#stderr)?.[0] ?? `The process ended with ${signal ?? status}.`);
    });
    const [message] = await Promise.race([once(this.#child, 'message'), failure]);
    return message;
  }
}
