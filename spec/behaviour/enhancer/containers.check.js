import 'reflect-metadata';
import * as inversify from 'inversify';
import * as tsyringe from 'tsyringe';
import { Enhancer } from 'cglib-ts';
import { advise } from 'cglib-ts/aop';
import * as assert from 'uvu/assert';
import { passThrough } from '../../support/call-recorder.js';
import { thrownBy } from '../../support/errors.js';
import { onBothBackends } from '../../support/suites.js';

class Mailer {}

/** What TypeScript makes of a class with one injected parameter. */
function defineSignup(decorate) {
  class Signup {
    constructor(mailer = undefined) {
      this.mailer = mailer;
    }
    register() {
      return this.mailer;
    }
  }
  Reflect.defineMetadata('design:paramtypes', [Mailer], Signup);
  decorate(Signup);
  return Signup;
}

const subclassesOf = (Class) => [
  advise(Class, [{ advice: { before() {} } }]),
  new Enhancer(Class, passThrough).createClass(),
  advise(advise(Class, []), []),
];

onBothBackends('a generated subclass in a container', (test) => {
  test('Inversify injects its dependencies', () => {
    for (const Subclass of subclassesOf(defineSignup(inversify.injectable()))) {
      const container = new inversify.Container();
      for (const Class of [Mailer, Subclass]) container.bind(Class).toSelf();
      assert.instance(container.get(Subclass).register(), Mailer);
    }
  });

  test('tsyringe refuses it until it is decorated itself', () => {
    for (const Subclass of subclassesOf(defineSignup(tsyringe.injectable()))) {
      assert.match(thrownBy(() => tsyringe.container.resolve(Subclass)).message, 'TypeInfo not known for "Signup"');
      tsyringe.injectable()(Subclass);
      assert.instance(tsyringe.container.resolve(Subclass).register(), Mailer);
    }
  });
});
