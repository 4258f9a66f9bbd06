// Runs the user's program as a child that keeps its own streams, signals and exit status.
import { constants } from 'node:os';
import { isatty } from 'node:tty';
import spawn from 'cross-spawn';
import { nodeOptionsFor } from './node-options.js';
import { SETTINGS_VARIABLE, SIGNAL_DELAY_MS, type Settings } from './protocol.js';

export interface Exit {
  readonly status: number;
  readonly signal?: NodeJS.Signals | undefined;
  /** Why the program could not be started. */
  readonly failure?: string;
}

const PASSED_ON = ['SIGINT', 'SIGQUIT', 'SIGTERM', 'SIGHUP', 'SIGUSR1', 'SIGUSR2'] as const;
/** A terminal sends these to the program too. Many programs take a second one as an order to stop at once. */
const FROM_KEYBOARD: readonly string[] = ['SIGINT', 'SIGQUIT'];
/** Once the program has ended, a signal is for the command. npx repeats a Ctrl-C, which must not cut off the table. */
const LAST_OUTPUT_MS = 5000;

export function runProgram([command, ...args]: readonly string[], settings: Settings): Promise<Exit> {
  const isAtTerminal = [0, 1, 2].some(isatty);
  const passOn = (signal: NodeJS.Signals): void => {
    const hasEnded = child.exitCode !== null || child.signalCode !== null;
    if (hasEnded) setTimeout(() => endLike(exitBy(signal)), LAST_OUTPUT_MS).unref();
    else if (!(isAtTerminal && FROM_KEYBOARD.includes(signal))) setTimeout(() => child.kill(signal), SIGNAL_DELAY_MS);
  };
  for (const signal of PASSED_ON) if (signal in constants.signals) process.on(signal, passOn);
  const child = spawn(command, args, { stdio: 'inherit', env: environmentFor([command, ...args], settings) });
  return new Promise((resolve) => {
    child.on('exit', (status, signal) => resolve(signal ? exitBy(signal) : { status: status! }));
    child.on('error', (error: NodeJS.ErrnoException) => {
      // On Windows it is a shell that starts, and then does not find the command.
      if (child.pid === undefined || error.code === 'ENOENT') resolve(failureToStart(command, error));
    });
  });
}

/** Ends this process as the program ended, so that a shell or a supervisor sees no difference. */
export function endLike({ status, signal }: Exit): void {
  process.exitCode = status;
  // With no listener, SIGUSR1 would start Node's debugger.
  if (!signal || signal === 'SIGUSR1') return;
  process.removeAllListeners(signal);
  process.kill(process.pid, signal);
}

/**
 * `NODE_OPTIONS` reaches every Node process that the command starts, also through npm or a shell. `--import` would
 * make Node load a CommonJS program as it loads ES modules, which changes the order of its tasks and breaks ts-node.
 */
function environmentFor(words: readonly string[], settings: Settings): NodeJS.ProcessEnv {
  return {
    ...process.env,
    NODE_OPTIONS: nodeOptionsFor(words, process.env.NODE_OPTIONS, '.', settings.preloadOption),
    [SETTINGS_VARIABLE]: JSON.stringify(settings),
  };
}

function exitBy(signal: NodeJS.Signals): Exit {
  return { status: 128 + constants.signals[signal], signal };
}

/** The statuses are those that a shell gives. */
function failureToStart(command: string, { code, message }: NodeJS.ErrnoException): Exit {
  const start = `Cannot start ${JSON.stringify(command)}`;
  return code === 'ENOENT'
    ? { status: 127, failure: `${start}: there is no such command. If it is a tool of the project, put npx before it.` }
    : { status: 126, failure: `${start}: ${message}. If it is a script, put node before it.` };
}
