// All that the ready-made advice uses of this folder beyond the public API.
export { setIdentity } from './advisors/advisors.js';
export { annotationsOf, isOnClass, type AnnotationTraits } from './decorators/annotation-store.js';
export { defineAnnotation } from './decorators/annotations.js';
export { IS_CHECK_AHEAD, type StartedCall } from './engine/onward.js';
export { requirementsAmong, serveEveryMark } from './required/requirements.js';
