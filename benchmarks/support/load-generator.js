// Sends requests to the benchmark's own server on loopback. It has a process of its own, so the server is not charged for
// it, and it uses bare sockets, so it keeps the server busy. Arguments: port, number of requests in a batch.
import { once } from 'node:events';
import { connect } from 'node:net';

const CONNECTIONS = 8;

const [port, requests] = process.argv.slice(2).map(Number);
const sockets = Array.from({ length: CONNECTIONS }, () => connect({ port, host: '127.0.0.1', noDelay: true }));

/** Gives the `total` of the answer. The body is one flat JSON object, so its closing brace ends the response. */
async function get(socket, id) {
  socket.write(`GET /orders/${id} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n`);
  let response = '';
  while (!response.endsWith('}')) response += (await once(socket, 'data'))[0];
  if (!response.startsWith('HTTP/1.1 200')) throw new Error(`The server answered: ${JSON.stringify(response)}`);
  return JSON.parse(response.slice(response.lastIndexOf('{'))).total;
}

/** Each connection has one request under way at a time. Gives a checksum of the answers. */
async function sendBatch() {
  let next = 0;
  let sum = 0;
  const work = async (socket) => {
    while (next < requests) {
      const total = await get(socket, next++);
      sum = (sum + total) | 0;
    }
  };
  await Promise.all(sockets.map(work));
  return sum;
}

process.on('message', async () => process.send({ sum: await sendBatch() }));
process.on('disconnect', () => process.exit());
await Promise.all(sockets.map((socket) => once(socket, 'connect')));
process.send({ isReady: true });
