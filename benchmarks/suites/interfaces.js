import { Calculator, addLoop, runCrowd, shared } from '../support/workloads.js';

const { CALLS, counter } = shared;

export const title = 'A call on an interface proxy';
export const unit = 'ns per call';

export const subjects = {
  hand: 'hand-written class',
  cglib: 'cglib-ts',
  closures: 'cglib-ts, closures',
  caching: 'caching ES Proxy',
};

export const rows = [
  { id: 'answers', label: 'the handler answers', hasCrowd: true },
  { id: 'forwards', label: 'the handler forwards to a target', hasCrowd: true },
];

const answering = {
  invoke(proxy, method, args) {
    counter.calls++;
    return args.length === 2 ? args[0] + args[1] + 1 : 0;
  },
};

class Forwarding {
  constructor(target) {
    this.target = target;
  }
  invoke(proxy, method, args) {
    counter.calls++;
    return method.invoke(this.target, args);
  }
}

class HandAnswering {
  add(a, b) {
    counter.calls++;
    return a + b + 1;
  }
}

class HandForwarding extends Forwarding {
  add(a, b) {
    counter.calls++;
    return this.target.add(a, b);
  }
}

async function interfaceProxyOf(handlerOf, codegen) {
  const { ClassLoader, defineInterface, newProxyInstance } = await import('cglib-ts');
  const loader = new ClassLoader({ codegen });
  return (Class, [name]) => newProxyInstance([defineInterface('Work', { [name]: 'method' })], handlerOf(Class), loader);
}

function esProxy(handler) {
  const wrappers = new Map();
  return new Proxy(
    {},
    {
      get(_, name, proxy) {
        let wrapper = wrappers.get(name);
        if (wrapper !== undefined) return wrapper;
        const method = { name, invoke: (target, args) => target[name](...args) };
        wrappers.set(name, (wrapper = (...args) => handler.invoke(proxy, method, args)));
        return wrapper;
      },
    },
  );
}

export async function prepare(row, subject, isCrowded) {
  const handlerOf = (Class) => (row === 'answers' ? answering : new Forwarding(new Class()));
  const Hand = row === 'answers' ? HandAnswering : HandForwarding;
  const wrap = await {
    hand: () => (Class) => (Class === Calculator ? new Hand(new Class()) : new Class()),
    cglib: () => interfaceProxyOf(handlerOf, true),
    closures: () => interfaceProxyOf(handlerOf, false),
    caching: () => (Class) => esProxy(handlerOf(Class)),
  }[subject]();
  if (isCrowded) runCrowd(wrap);
  const receiver = wrap(Calculator, ['add']);
  return { run: addLoop.bind(null, receiver), operations: CALLS, isCounted: true };
}
