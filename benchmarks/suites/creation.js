export const title = 'Making an object';
export const unit = 'ns per object';
export const isTransposed = true;

export const subjects = {
  plain: 'plain `new`',
  subclass: '`new` on a hand-written subclass',
  createClass: '`new` on a `createClass()` class',
  create: '`create()` again on one enhancer',
  interface: '`newProxyInstance()`, class cached',
  getProxy: '`getProxy()` again on one factory',
  factory: 'new target, `ProxyFactory` and `getProxy()`, class cached',
};

export const rows = [
  { id: 'account', label: 'a class with 3 fields' },
  { id: 'ledger', label: 'the same, and a `Map`' },
];

const OBJECTS = 256;

class Account {
  constructor(id, owner) {
    this.id = id;
    this.owner = owner;
    this.balance = 0;
  }
  deposit(amount) {
    return (this.balance += amount);
  }
  withdraw(amount) {
    return (this.balance -= amount);
  }
  describe() {
    return this.owner;
  }
}

class Ledger extends Account {
  entries = new Map();
}

const passThrough = (obj, method, args, proxy) => proxy.invokeSuper(obj, args);
const advice = { before() {} };

async function makerOf(subject, Class) {
  const { Enhancer, newProxyInstance } = await import('cglib-ts');
  const { ProxyFactory } = await import('cglib-ts/aop');
  const newOf = (Made) => (id) => new Made(id, 'ann');
  const makers = {
    plain: () => newOf(Class),
    subclass: () => newOf(class extends Class {}),
    createClass: () => newOf(new Enhancer(Class, passThrough).createClass()),
    create() {
      const enhancer = new Enhancer(Class, passThrough);
      return (id) => enhancer.create(id, 'ann');
    },
    interface: () => (id) => newProxyInstance([Class], () => id),
    getProxy() {
      const factory = new ProxyFactory(new Class(0, 'ann')).addAdvice(advice);
      return () => factory.getProxy();
    },
    factory: () => (id) => new ProxyFactory(new Class(id, 'ann')).addAdvice(advice).getProxy(),
  };
  return makers[subject]();
}

export async function prepare(row, subject) {
  const make = await makerOf(subject, row === 'ledger' ? Ledger : Account);
  const run = () => {
    // Kept for the length of a run, so that no object can be optimised away.
    const made = new Array(OBJECTS);
    for (let id = 0; id < OBJECTS; id++) made[id] = make(id);
    return made.length;
  };
  return { run, operations: OBJECTS };
}
