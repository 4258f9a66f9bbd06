export { functionFields, inspectClass } from './inspect-class.js';
export type { InspectedMember, Reach } from './inspected-member.js';
