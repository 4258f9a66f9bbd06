export { functionFields, inspectClass, type InspectedMember, type Reach } from './inspect-class.js';
