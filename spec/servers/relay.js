// A relay on loopback between a driver and its server. It counts round trips, and can cut a connection at a statement.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { HOST } from '../support/loopback.js';

export async function startRelay(serverUrl) {
  const url = new URL(serverUrl);
  const serverPort = url.port;
  const sockets = new Set();
  /** `cut` is `{ at, isDelivered }`: at the next statement that matches, before it arrives or before its answer does. */
  const relay = { roundTrips: 0, cut: undefined };
  const listener = createServer((client) => {
    const server = connect(serverPort, HOST);
    const close = () => [client, server].forEach((socket) => (socket.destroy(), sockets.delete(socket)));
    let isWaiting = false;
    let losesAnswer = false;
    for (const socket of [client, server]) sockets.add(socket.setNoDelay().on('error', close).on('close', close));
    client.on('data', (data) => {
      if (relay.cut?.at.test(data.toString('latin1'))) {
        losesAnswer = relay.cut.isDelivered;
        relay.cut = undefined;
        if (!losesAnswer) return close();
      }
      if (!isWaiting) relay.roundTrips++;
      isWaiting = true;
      server.write(data);
    });
    server.on('data', (data) => ((isWaiting = false), losesAnswer ? close() : client.write(data)));
  });
  await once(listener.listen(0, HOST), 'listening');
  url.port = listener.address().port;
  return Object.assign(relay, {
    url: url.href,
    close: () => (sockets.forEach((socket) => socket.destroy()), listener.close()),
  });
}
