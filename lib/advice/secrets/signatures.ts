// eslint-disable-next-line @typescript-eslint/no-restricted-imports -- the public way to the names loads a parser
import { parameterNamesOf } from '../../describe/parameter-names.js';
import type { Method } from '../../index.js';
import type { Signature } from './snapshots.js';

export function signatureOf(method: Method): Signature {
  const name = typeof method.name === 'string' ? method.name : '';
  return { name: method.kind === 'setter' ? `set ${name}` : name, parameters: parameterNamesOf(method) };
}
