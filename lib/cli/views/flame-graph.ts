// V8's format for CPU profiles, which DevTools and speedscope read. Each distinct stack is one long sample, so the
// size of the file does not depend on the length of the run.
import { pathToFileURL } from 'node:url';
import type { Output } from '../output.js';
import type { Member, StacksMessage } from '../protocol.js';
import { OutFile } from './out-file.js';
import type { Thread } from './view.js';

interface Frame {
  ms: number;
  readonly callees: Map<number, Frame>;
}

interface ProfileNode {
  readonly id: number;
  readonly callFrame: object;
  readonly children: number[];
}

/** Beyond this, the time of a new stack goes to the longest known stack that it starts with. */
const MAX_FRAMES = 100_000;

export class FlameGraph {
  readonly #file: OutFile;
  /** Samples can come before the names of their members, so they are kept by thread and number. */
  readonly #roots = new Map<Thread, Frame>();
  #frameCount = 0;

  constructor(path: string, output: Output) {
    this.#file = new OutFile(path, output);
  }

  add({ samples }: StacksMessage, thread: Thread): void {
    const root = this.#roots.get(thread) ?? newFrame();
    this.#roots.set(thread, root);
    for (const [ms, members] of samples) {
      let frame = root;
      for (const member of members) {
        if (!frame.callees.has(member)) {
          if (this.#frameCount++ >= MAX_FRAMES) break;
          frame.callees.set(member, newFrame());
        }
        frame = frame.callees.get(member)!;
      }
      frame.ms += ms;
    }
  }

  finish(): void {
    const nodes: ProfileNode[] = [];
    const samples: number[] = [];
    // A sample lasts until the next one, and each delta is the time since the one before.
    const timeDeltas = [0];
    const addNode = (member: Member | undefined): ProfileNode =>
      nodes[nodes.push({ id: nodes.length + 1, callFrame: callFrameOf(member), children: [] }) - 1];
    const addCallees = ({ callees }: Frame, { children }: ProfileNode, thread: Thread): void => {
      for (const [number, frame] of callees) {
        const node = addNode(thread.members[number]);
        children.push(node.id);
        if (frame.ms > 0) {
          samples.push(node.id);
          timeDeltas.push(Math.round(frame.ms * 1000));
        }
        addCallees(frame, node, thread);
      }
    };
    const root = addNode(undefined);
    for (const [thread, frame] of this.#roots) addCallees(frame, root, thread);
    samples.push(root.id);
    const endTime = timeDeltas.reduce((sum, delta) => sum + delta);
    this.#file.add(JSON.stringify({ nodes, startTime: 0, endTime, samples, timeDeltas }));
    this.#file.close('Open it in speedscope, or in the Performance panel of DevTools.');
  }
}

function newFrame(): Frame {
  return { ms: 0, callees: new Map() };
}

function callFrameOf(member: Member | undefined): object {
  const url = member ? pathToFileURL(member.file).href : '';
  const place = { lineNumber: (member?.line ?? 0) - 1, columnNumber: member?.index ?? -1 };
  return { functionName: member?.method ?? '(root)', scriptId: '0', url, ...place };
}
