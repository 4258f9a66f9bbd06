// Kysely keeps its pg clients private and gives them no `error` listener, so a lost connection would end the process.
import { isFirstTime } from './hooks.js';
import { warnOfLostConnection } from './pg.js';

/** The events of pg's protocol connection on which its client reports a loss. */
const LOSSES: readonly unknown[] = ['error', 'errorMessage', 'end'];

interface ProtocolConnection {
  emit(event: unknown, ...args: unknown[]): boolean;
}

interface PostgresConnection {
  executeQuery(query: object): Promise<unknown>;
}

/**
 * pg hands its protocol connection to any query object's `submit`, and sends nothing if that gives an error. The client's
 * unheard `error` event is thrown inside that connection's `emit`, where it can be caught. Gives nothing to wait for if
 * the connection is of another kind, or is protected already.
 */
export function surviveLoss(connection: object): Promise<unknown> | undefined {
  if (!/^_?PostgresConnection\d*$/.test(connection.constructor?.name) || !isFirstTime(connection, 'loss'))
    return undefined;
  // The connection's own `executeQuery` may log.
  const prototype = Object.getPrototypeOf(connection) as PostgresConnection;
  return new Promise((done) => {
    const submit = (protocol: ProtocolConnection): Error => (catchLosses(protocol), new Error('Nothing to send.'));
    prototype.executeQuery.call(connection, { sql: { submit, handleError: done }, parameters: [] }).catch(done);
  });
}

function catchLosses(protocol: ProtocolConnection): void {
  const emit = protocol.emit.bind(protocol);
  protocol.emit = (event, ...args) => {
    try {
      return emit(event, ...args);
    } catch (error) {
      if (!LOSSES.includes(event) || (event !== 'end' && error !== args[0])) throw error;
      warnOfLostConnection(error);
      return true;
    }
  };
}
