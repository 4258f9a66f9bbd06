// What the command and its agent agree on. The agent runs inside the program and records; the command prints.

export const COMMANDS = ['watch', 'trace', 'monitor'] as const;

export type Command = (typeof COMMANDS)[number];

/** The environment variable that holds the {@link Settings} as JSON. preload.cts has a copy of this name. */
export const SETTINGS_VARIABLE = 'CGLIB_TS_COMMAND';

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
  /** The source of a regular expression for the paths of the files to weave. */
  readonly include: string;
  readonly redact: readonly string[];
  readonly json: boolean;
  readonly explain: boolean;
}

export interface Settings extends RecordingOptions {
  /** Where the agent writes its messages. */
  readonly folder: string;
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
}

/** How a call ended. Unless `--json` was given, a value or an error has been printed already, and is a string. */
export type Ending = { readonly ok: true; readonly value?: unknown } | { readonly ok: false; readonly error: unknown };

/** One line of the channel. Members and calls have numbers, which count within the thread that sent them. */
export type Message =
  | { readonly type: 'hello'; readonly pid: number; readonly threadId: number }
  | ({ readonly type: 'advised'; readonly member: number } & Member)
  | ({ readonly type: 'unmatched'; readonly className: string | undefined } & Member)
  | ({ readonly type: 'unreached'; readonly reason: string } & Member)
  | { readonly type: 'unwoven'; readonly file: string; readonly reason: string }
  | WatchMessage
  | TraceMessage
  | MonitorMessage;

export type WatchMessage = {
  readonly type: 'call';
  readonly member: number;
  readonly args: unknown;
  readonly ms: number;
} & Ending;

/** `at` is in microseconds since the command began. */
export type TraceMessage =
  | {
      readonly type: 'start';
      readonly call: number;
      readonly parent: number | undefined;
      readonly member: number;
      readonly at: number;
      readonly args: unknown;
    }
  /** The call has returned a generator or a lazy thenable, so it ends only if its caller goes on to use that. */
  | { readonly type: 'lazy'; readonly call: number }
  | ({ readonly type: 'end'; readonly call: number; readonly at: number } & Ending);

export interface MonitorMessage {
  readonly type: 'times';
  /** Three numbers for each call: its member, its nanoseconds, and 1 if it succeeded or else 0. */
  readonly times: readonly number[];
}

/** Whether a call, a tree or a row of the table is to be shown. `ms` is the time of its slowest call. */
export function passes({ slowerThan, failures }: Filters, ms: number, hasFailed: boolean): boolean {
  return ms >= slowerThan && (hasFailed || !failures);
}

/** The same for one member in every process. */
export function keyOf({ method, file, line }: Member): string {
  return `${file}:${line}:${method}`;
}
