// What a service gets when it injects `TransactionalAdvisor`. It finds the advisor only when it is used. A provider that
// waited for the module's options would be in a circle wherever their factory injects such a service.
import type { FactoryProvider } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { TransactionalAdvisor } from '../advice/transactional/advisor.js';
import { CglibError } from '../support/error.js';
import type { AnyFunction } from '../support/types.js';
import { ApplicationAdvice } from './application-advice.js';

const FUNCTIONS = ['current', 'run', 'isActive', 'beforeCommit', 'afterCommit', 'afterRollback'];

export const transactionsProvider: FactoryProvider = {
  provide: TransactionalAdvisor,
  inject: [ModulesContainer],
  useFactory(modules: ModulesContainer): unknown {
    const advisor = (): object => chooseAdvisor(ApplicationAdvice.of(modules).advisors.map(({ advisor }) => advisor));
    const injected = Object.create(TransactionalAdvisor.prototype) as Record<string, AnyFunction>;
    for (const name of FUNCTIONS) injected[name] = (...args) => (advisor() as typeof injected)[name](...args);
    return injected;
  },
};

/** It goes by a member, so that a copy such as `{ ...tx, order }` counts too. */
function chooseAdvisor(advisors: readonly object[]): object {
  const all = advisors.filter((advisor): advisor is TransactionalAdvisor => 'afterCommit' in advisor);
  const candidates = all.length === 1 ? all : all.filter(({ database }) => database === undefined);
  if (candidates.length === 1) return candidates[0];
  throw new CglibError(
    'NOT_ADVISED',
    all.length === 0
      ? 'A service used its TransactionalAdvisor, but AopModule has none. Add transactional() to its advisors. If it is ' +
          'there, the call came before Nest had made them: move it to onModuleInit.'
      : 'A service used its TransactionalAdvisor, but AopModule has several. Leave the database option off exactly one, ' +
          'and provide the others under tokens of your own.',
  );
}
