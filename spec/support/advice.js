// Advice and targets for the AOP specs. Nothing here needs Node.
import { ProxyFactory } from 'cglib-ts/aop';

export class Account {
  #balance = 0;
  owner = 'Ada';

  get balance() {
    return this.#balance;
  }
  set balance(value) {
    this.#balance = value;
  }
  deposit(amount) {
    return (this.#balance += amount);
  }
  depositTwice(amount) {
    this.deposit(amount);
    return this.deposit(amount);
  }
  itself() {
    return this;
  }
}

/** The three ways in which a method can end with what `action` returns or throws. */
export class Runner {
  sync(action) {
    return action(this);
  }
  async async(action) {
    return action(this);
  }
  promising(action) {
    return Promise.resolve().then(() => action(this));
  }
}

export const STYLES = ['sync', 'async', 'promising'];
export const PROMISING_STYLES = ['async', 'promising'];

export function proxyOf(target, ...advice) {
  return advice.reduce((factory, each) => factory.addAdvice(each), new ProxyFactory(target)).getProxy();
}

/** Before advice that lists the members it meets in `seen`. */
export function watcher() {
  const seen = [];
  const prefixes = { getter: 'get ', setter: 'set ' };
  return { seen, before: ({ kind, name }) => void seen.push((prefixes[kind] ?? '') + String(name)) };
}

/** Around advice that wraps the result in `name(...)`, which shows the nesting. */
export function tagging(name) {
  return { invoke: (call) => `${name}(${call.proceed()})` };
}

export function throwing(error) {
  return () => {
    throw error;
  };
}

/** A promise with its `resolve` and `reject`. */
export function deferred() {
  const handle = {};
  handle.promise = new Promise((resolve, reject) => Object.assign(handle, { resolve, reject }));
  return handle;
}

/** Lets every promise that can settle do so. */
export function idle() {
  return new Promise((resolve) => setTimeout(resolve, 0));
}
