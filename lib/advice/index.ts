export { Order } from './order.js';
