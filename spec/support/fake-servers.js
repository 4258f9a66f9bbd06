// Servers on loopback that speak just enough of their protocols for the real clients.
import { once } from 'node:events';
import { createServer } from 'node:net';
import mongoose from 'mongoose';

const { BSON } = mongoose.mongo;
export const HOST = '127.0.0.1';

/** Gives `use` the port of `server`, and closes it and its connections afterwards. */
export async function serving(server, use) {
  const sockets = [];
  await once(server.on('connection', (socket) => sockets.push(socket)).listen(0, HOST), 'listening');
  try {
    return await use(server.address().port);
  } finally {
    for (const socket of sockets) socket.destroy();
    await once(server.close(), 'close');
  }
}

/** `answer(bytes)` gives the length of the first message and the reply to it, or nothing while that is incomplete. */
function messageServer(answer) {
  return createServer((socket) => {
    let pending = Buffer.alloc(0);
    // A client may reset the connection as it leaves.
    socket.on('error', () => {});
    socket.on('data', (chunk) => {
      pending = Buffer.concat([pending, chunk]);
      for (let next = answer(pending); next; next = answer(pending)) {
        pending = pending.subarray(next.length);
        socket.write(next.reply);
      }
    });
  });
}

/** Knows SET and GET, refuses INCR, and agrees to everything else. */
export function fakeRedis() {
  const values = new Map();
  const bulk = (text) => (text === undefined ? '$-1\r\n' : `$${text.length}\r\n${text}\r\n`);
  return messageServer((bytes) => {
    const lines = String(bytes).split('\r\n');
    const count = 1 + 2 * Number(lines[0].slice(1));
    if (lines.length <= count) return undefined;
    const [command, key, value] = lines.slice(1, count).filter((_, index) => index % 2 === 1);
    if (command === 'set') values.set(key, value);
    const replies = { get: bulk(values.get(key)), info: bulk('loading:0'), incr: '-ERR not an integer\r\n' };
    return { length: lines.slice(0, count).join('\r\n').length + 2, reply: replies[command] ?? '+OK\r\n' };
  });
}

const [OP_REPLY, OP_QUERY, OP_MSG] = [1, 2004, 2013];

/** Keeps what is inserted, and finds all of it whatever the filter. */
export function fakeMongo() {
  const documents = [];
  const run = (command) => {
    if (command.insert) return { n: command.documents.length, total: documents.push(...command.documents) };
    if (command.find) return { cursor: { id: BSON.Long.ZERO, ns: 'test.all', firstBatch: documents } };
    const limits = { maxBsonObjectSize: 1e6, maxMessageSizeBytes: 1e7, maxWriteBatchSize: 100 };
    return { ismaster: true, isWritablePrimary: true, minWireVersion: 0, maxWireVersion: 17, ...limits };
  };
  return messageServer((bytes) => {
    if (bytes.length < 4 || bytes.length < bytes.readInt32LE(0)) return undefined;
    const length = bytes.readInt32LE(0);
    // Only the handshake comes in the old format.
    const isHandshake = bytes.readInt32LE(12) === OP_QUERY;
    const body = BSON.serialize({ ok: 1, ...run(isHandshake ? {} : BSON.deserialize(bytes.subarray(21, length))) });
    const head = Buffer.alloc(isHandshake ? 36 : 21);
    head.writeInt32LE(head.length + body.length, 0);
    head.writeInt32LE(bytes.readInt32LE(4), 8);
    head.writeInt32LE(isHandshake ? OP_REPLY : OP_MSG, 12);
    if (isHandshake) head.writeInt32LE(1, 32);
    return { length, reply: Buffer.concat([head, body]) };
  });
}
