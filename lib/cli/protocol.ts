// What the command and its agent agree on. The agent runs inside the program and records; the command prints.

export const COMMANDS = ['watch', 'trace', 'monitor'] as const;

export type Command = (typeof COMMANDS)[number];

/** The environment variable that holds the {@link Settings} as JSON. preload.cts has a copy of this name. */
export const SETTINGS_VARIABLE = 'CGLIB_TS_COMMAND';

/** How long a signal is held back, so that the process that it may end has written its last figures. */
export const SIGNAL_DELAY_MS = 30;

/** What the expression of `--when` can read. */
export const CONDITION_VARIABLES = ['args', 'value', 'error', 'ms'];

/** Which calls to show. */
export interface Filters {
  /** In milliseconds. */
  readonly slowerThan: number;
  readonly failures: boolean;
}

/** What the user has chosen that matters inside the program. */
export interface RecordingOptions extends Filters {
  readonly command: Command;
  readonly pointcut: string | undefined;
  /** The sources of regular expressions for the paths of files. */
  readonly include: readonly string[];
  readonly exclude: readonly string[];
  readonly redact: readonly string[];
  readonly when: string | undefined;
  readonly limit: number | undefined;
  readonly out: string | undefined;
  readonly json: boolean;
  readonly explain: boolean;
}

export interface Settings extends RecordingOptions {
  /** Where the agent writes its messages. */
  readonly folder: string;
  /** The option in `NODE_OPTIONS` that loads the agent. */
  readonly preloadOption: string;
  readonly commandPid: number;
  /** The command's `performance.timeOrigin`, from which all processes count their times. */
  readonly timeOrigin: number;
}

/** A method or a function, and where it is written. */
export interface Member {
  /** Such as `'Orders.place'`. */
  readonly method: string;
  readonly file: string;
  readonly line: number;
  /** Tells apart the functions of one name on one line. */
  readonly index: number;
}

/** How a call ended. Unless `--json` was given, a value or an error has been printed already, and is a string. */
export type Outcome = { readonly ok: true; readonly value?: unknown } | { readonly ok: false; readonly error: unknown };

/** One line of the channel. Members and calls have numbers, which count within one thread of the program. */
export type Message =
  | { readonly type: 'hello'; readonly pid: number; readonly threadId: number }
  | MembersMessage
  | { readonly type: 'unprobed'; readonly file: string; readonly reason: string }
  | { readonly type: 'notice'; readonly text: string }
  | WatchMessage
  | TraceMessage
  | StacksMessage;

export interface MembersMessage {
  readonly type: 'members';
  readonly advised: (readonly [number: number, member: Member])[];
  /** Those that the pointcut has passed over. */
  readonly unmatched: (Member & { readonly className: string | undefined })[];
  readonly unreached: (Member & { readonly reason: string })[];
}

export type WatchMessage = {
  readonly type: 'call';
  readonly member: number;
  readonly args: unknown;
  readonly ms: number;
} & Outcome;

/** `at` is in microseconds since the command began. */
export type TraceMessage =
  | {
      readonly type: 'start';
      readonly call: number;
      /** 0 for an outermost call. */
      readonly parent: number;
      readonly member: number;
      readonly at: number;
      readonly args?: unknown;
      /** It is a generator's, so it ends only if its caller uses it up or closes it. */
      readonly isLazy: boolean;
    }
  | ({ readonly type: 'end'; readonly call: number; readonly at: number } & Outcome);

/** Samples for a flame graph. Each has the members on the stack, the outermost first. */
export interface StacksMessage {
  readonly type: 'stacks';
  readonly samples: readonly (readonly [ms: number, members: readonly number[]])[];
}

/** Whether a call, a tree or a row of the table is to be shown. `ms` is the time of its slowest call. */
export function passes({ slowerThan, failures }: Filters, ms: number, hasFailed: boolean): boolean {
  return ms >= slowerThan && (hasFailed || !failures);
}

/** Whether `monitor` reads the clock for every call, and not only for those that wait. */
export function timesEveryCall({ pointcut, slowerThan }: RecordingOptions): boolean {
  return pointcut !== undefined || slowerThan > 0;
}

/** The same for one member in every process. */
export function keyOf({ method, file, line, index }: Member): string {
  return `${file}:${line}:${index}:${method}`;
}
