// Hides secrets for `logged`, `traced` and the command. The command runs it in a realm of its own, so it calls no method
// that is looked up on one of the program's values.
export { escapeControls, printArguments, printDuration, printJson, printValue } from './print.js';
export { SecretNames } from './secret-names.js';
export { CallSnapshots, type Signature } from './snapshots.js';
export { hideInText } from './text.js';
