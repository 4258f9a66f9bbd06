// The channel from the program to the command is a temporary folder. Each thread of the program appends lines of JSON
// to a numbered series of files, its segments, and the command deletes each segment that it has read.
//
// Files, because a pipe would not be inherited through `npm start`, and Node cannot write to a socket synchronously.
// What has been written to a file survives `process.exit` and any signal.

export function segmentName(sender: string, index: number): string {
  return `${sender}.${index}`;
}

export function senderOf(segment: string): string {
  return segment.slice(0, segment.lastIndexOf('.'));
}

/** The command makes a file of this name when it has shown all that `--limit` allows. */
export const ENOUGH = 'enough';

/** A thread that works for one of the program's threads writes segments of its own, but uses that thread's numbers. */
export function helperOf(thread: string, job: 'hooks' | 'sampler'): string {
  return `${thread}+${job}`;
}

export function threadOf(sender: string): string {
  return sender.split('+')[0];
}
