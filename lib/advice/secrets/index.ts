// Hides secrets for `logged`, `traced` and the command. Once loaded, it calls only primordials.
export { escapeControls, printArguments, printDuration, printJson, printValue } from './print.js';
export { SecretNames } from './secret-names.js';
export { CallSnapshots, type Signature } from './snapshots.js';
export { hideInText } from './text.js';
