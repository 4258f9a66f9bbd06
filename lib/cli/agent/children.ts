// Gives the processes that the program starts, such as the scripts of npm, the `NODE_OPTIONS` that they need.
import { ChildProcess } from 'node:child_process';
import { ChannelWriter } from '../channel/writer.js';
import { asksForPermissions, nodeOptionsFor } from '../node-options.js';
import type { Settings } from '../protocol.js';
import { beforeEachCall } from './wrap.js';

interface SpawnOptions {
  readonly args?: readonly string[];
  readonly cwd?: string | undefined;
  envPairs?: string[];
}

const VARIABLE = 'NODE_OPTIONS=';

export function followChildren(settingsAsJson: string): void {
  const settings = JSON.parse(settingsAsJson) as Settings;
  const { preloadOption } = settings;
  beforeEachCall(ChildProcess.prototype, 'spawn', (args) => {
    const options = args[0] as SpawnOptions | undefined;
    const [words, pairs] = [copyOf(options?.args), copyOf(options?.envPairs)];
    const index = pairs.findIndex((pair) => pair.startsWith(VARIABLE) && pair.includes(preloadOption));
    if (index < 0) return;
    const own = pairs[index].slice(VARIABLE.length).replace(preloadOption, '').trim();
    if (asksForPermissions(words, own)) {
      options!.envPairs![index] = VARIABLE + own;
      const text = "A process is not recorded, because it runs under Node's permission model.";
      new ChannelWriter(settings).send({ type: 'notice', text });
    } else if (!own) {
      options!.envPairs![index] = VARIABLE + nodeOptionsFor(words, undefined, options!.cwd ?? '.', preloadOption);
    }
  });
}

function copyOf(list: readonly string[] = []): string[] {
  return Array.from({ length: list.length }, (_, index) => String(list[index]));
}
