// Every way of applying advice that needs no weaver. Each gives an advised object of a class.
import { ProxyFactory, advise, autoProxy, instrument } from 'cglib-ts/aop';

/** The class whose members this one inherits last. */
function rootOf(type) {
  const parent = Object.getPrototypeOf(type);
  return parent === Function.prototype ? type : rootOf(parent);
}

function instrumented(subject, advisors, made) {
  instrument(subject, advisors);
  return made;
}

export const WAYS = {
  ProxyFactory: (Class, advisors) =>
    advisors.reduce((factory, advisor) => factory.addAdvisor(advisor), new ProxyFactory(new Class())).getProxy(),
  autoProxy: (Class, advisors) => autoProxy(advisors)(new Class()),
  advise: (Class, advisors) => new (advise(Class, advisors))(),
  'instrument on the class': (Class, advisors) => instrumented(Class, advisors, new Class()),
  'instrument on its base class': (Class, advisors) => instrumented(rootOf(Class), advisors, new Class()),
  'instrument on the object': (Class, advisors, object = new Class()) => instrumented(object, advisors, object),
};
