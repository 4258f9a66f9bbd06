// One run of the command: starts the program, and hands what its agents record to a view until it ends.
import { mkdtempSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { ChannelReader, unlessMissing } from './channel/reader.js';
import { ENOUGH } from './channel/segments.js';
import { mistake, type Options } from './options.js';
import type { Output } from './output.js';
import { runProgram, type Exit } from './program.js';
import type { Command, Settings } from './protocol.js';
import { Inventory } from './views/inventory.js';
import { MonitorView } from './views/monitor.js';
import { TraceView } from './views/trace.js';
import type { Recording, View } from './views/view.js';
import { WatchView } from './views/watch.js';

const POLL_MS = 25;

const VIEWS: Record<Command, new (options: Options, output: Output, recording: Recording) => View> = {
  watch: WatchView,
  trace: TraceView,
  monitor: MonitorView,
};

export async function runSession(options: Options, output: Output): Promise<Exit> {
  const folder = createFolder();
  try {
    return await record(options, output, folder);
  } finally {
    // A process that the program has left running may still be adding files.
    await rm(folder, { recursive: true, force: true, maxRetries: 5 }).catch(() =>
      output.notice(`Left ${folder} behind.`),
    );
    await output.flush();
  }
}

async function record(options: Options, output: Output, folder: string): Promise<Exit> {
  const inventory = new Inventory(options, output);
  const stop = (): void => unlessMissing(() => writeFileSync(join(folder, ENOUGH), ''));
  const view = new VIEWS[options.command](options, output, { folder, threads: inventory.threads, stop });
  const reader = new ChannelReader(folder);

  async function showNewMessages(): Promise<void> {
    for (const { sender, messages } of reader.read()) {
      const thread = inventory.threadOf(sender);
      for (const message of messages) if (!inventory.take(message, thread)) view.take(message, thread);
      await output.flush();
    }
  }

  async function showUntil(ended: Promise<Exit>): Promise<void> {
    let exit: Exit | undefined;
    void ended.then((value) => (exit = value));
    while (!exit) {
      await showNewMessages();
      view.tick?.();
      await output.flush();
      await sleep(POLL_MS);
    }
    await showNewMessages();
    view.finish?.(exit);
    if (exit.failure) output.notice(exit.failure);
    else inventory.summarize();
  }

  const ended = runProgram(options.program, settingsFor(options, folder));
  // Whatever goes wrong here, the program runs to its end. Its agents stop when they find the folder gone.
  await showUntil(ended).catch((error) => output.notice(`Stopped showing calls, because of ${String(error)}`));
  return ended;
}

function createFolder(): string {
  try {
    return resolve(mkdtempSync(join(tmpdir(), 'cglib-ts-command-')));
  } catch (error) {
    throw mistake(`Cannot make a temporary folder: ${(error as Error).message}. Set TMPDIR to a writable folder.`);
  }
}

function settingsFor(options: Options, folder: string): Settings {
  const { command, pointcut, include, exclude, redact, when, limit, out, json, explain, slowerThan, failures } =
    options;
  const chosen = { command, pointcut, include, exclude, redact, when, limit, out, json, explain, slowerThan, failures };
  const preload = fileURLToPath(new URL('agent/preload.cjs', import.meta.url));
  const preloadOption = `--require "${preload.replace(/["\\]/g, '\\$&')}"`;
  return { ...chosen, folder, preloadOption, commandPid: process.pid, timeOrigin: performance.timeOrigin };
}
