export { AopModule, type AopModuleAsyncOptions, type AopModuleOptions } from './aop-module.js';
