// Runs inside the program, before its first module: registers the weaver with one advisor that records calls.
import { join } from 'node:path';
import { threadId } from 'node:worker_threads';
import type { WeaverReach } from '../../weaver/rewrite/options.js';
import { registerChecked } from '../../weaver/tools/node/register.js';
import { segmentName } from '../channel/segments.js';
import { ChannelWriter } from '../channel/writer.js';
import type { Settings } from '../protocol.js';
import { afterLoaders } from './loaders.js';
import { Members } from './members.js';
import { monitorAdvice } from './monitor.js';
import { traceAdvice } from './trace.js';
import { watchAdvice } from './watch.js';

const ADVICE = { watch: watchAdvice, trace: traceAdvice, monitor: monitorAdvice };

export function startAgent(settingsAsJson: string): void {
  const settings = JSON.parse(settingsAsJson) as Settings;
  const channel = new ChannelWriter(settings);
  channel.send({ type: 'hello', pid: process.pid, threadId });
  const members = new Members(settings, channel);
  const advice = ADVICE[settings.command](settings, channel, members);
  const reach: WeaverReach[] = ['functions', 'nested'];
  if (settings.pointcut?.includes('constructor')) reach.push('constructors');
  const options = {
    include: new RegExp(settings.include),
    reach,
    addMembers: {},
    locations: true,
    // The weaver may run on another thread, so it is a sender of its own.
    failureLog: join(settings.folder, segmentName(`${channel.sender}-weaver`, 0)),
  };
  // Outermost, so that a call's time is what its caller waited for, with any advice of the program's own.
  const advisor = { name: `cglib-ts ${settings.command}`, pointcut: members.matcher, advice, order: -Infinity };
  afterLoaders(() => registerChecked(options, [advisor]));
}
