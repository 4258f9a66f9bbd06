// On a shared machine, speed drifts from second to second by more than the subjects differ. So the processes of one
// table's line live side by side and take short turns, one running at a time, and the drift hits them all alike.
import { spawn } from 'node:child_process';
import { once } from 'node:events';

const TIMEOUT_MILLISECONDS = 600_000;

/** In a measuring process: lets the others have their turns. On its own it goes straight on. */
export async function passTurn() {
  if (!process.send) return;
  process.send('passed');
  await once(process, 'message');
}

/** Runs each `[binary, args]` to its end, and gives its `{ status, signal, error, stdout, stderr }`. */
export async function runInTurns(commands) {
  const players = [];
  for (const [binary, args] of commands) players.push(await start(binary, args));
  while (players.some(({ hasEnded }) => !hasEnded)) {
    for (const player of players) if (!player.hasEnded) await player.takeTurn();
  }
  return players;
}

async function start(binary, args) {
  const child = spawn(binary, args, { stdio: ['ignore', 'pipe', 'pipe', 'ipc'], timeout: TIMEOUT_MILLISECONDS });
  let endTurn;
  const turn = () => new Promise((resolve) => (endTurn = resolve));
  const player = { hasEnded: false, stdout: '', stderr: '', takeTurn: () => (child.send('go'), turn()) };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (text) => (player[name] += text));
  child.on('message', () => endTurn());
  child.on('error', (error) => (player.error = error));
  child.on('close', (status, signal) => {
    Object.assign(player, { hasEnded: true, status, signal });
    endTurn();
  });
  await turn();
  return player;
}
