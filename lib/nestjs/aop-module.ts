import { Global, Inject, Module, Optional } from '@nestjs/common';
import type { DynamicModule, FactoryProvider, ModuleMetadata } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import type { Advisor } from '../aop/advisors/advice.js';
import { checkAdvisors } from '../aop/advisors/advisors.js';
import { checkBoolean, checkFunction, checkObject, wrongValue } from '../support/checks.js';
import { CglibError } from '../support/error.js';
import { checkOptions } from '../support/known-options.js';
import { ApplicationAdvice, type CheckedOptions } from './application-advice.js';
import { answerDenialsWith403 } from './forbidden.js';
import { transactionsProvider } from './injected-transactions.js';
import { hookIntoNest } from './nest-hooks.js';

/** What {@link AopModule.forRoot} takes. */
export interface AopModuleOptions {
  /** Among advisors of equal order, these are further out than those of aspects. */
  readonly advisors?: readonly Advisor<never>[] | undefined;
  /**
   * Fails the start if any advisor, listed or from an aspect, has matched no member of this application. It cannot see
   * lazy modules, or what a request-scoped factory gives. The default is `false`.
   */
  readonly strict?: boolean | undefined;
}

/** What {@link AopModule.forRootAsync} takes. */
export interface AopModuleAsyncOptions {
  /** The modules that export what `inject` names. */
  readonly imports?: ModuleMetadata['imports'];
  /** The providers that `useFactory` gets as arguments. */
  readonly inject?: FactoryProvider['inject'];
  /** Gives the options that `forRoot` would take. */
  readonly useFactory: (...injected: never[]) => AopModuleOptions | Promise<AopModuleOptions>;
}

type OptionsFactory = (...injected: never[]) => CheckedOptions | Promise<CheckedOptions>;

const OPTIONS = Symbol('the options of AopModule');
const SERIAL_NUMBER = Symbol('the serial number of an import of AopModule');
let importCount = 0;

/**
 * Advises every matching provider and controller of the application that imports it, in place. The advisors are
 * those of its options and those of every provider that is an aspect. Any service can inject `TransactionalAdvisor`.
 *
 * @example
 * ```ts
 * import { Module } from '@nestjs/common';
 * import { NestFactory } from '@nestjs/core';
 * import { logged } from 'cglib-ts/advice';
 * import { AopModule } from 'cglib-ts/nestjs';
 *
 * class OrderService {
 *   cancel() {}
 * }
 *
 * const logging = logged({ pointcut: 'target(*Service)', log: ({ method }) => console.log(method) });
 *
 * @Module({ imports: [AopModule.forRoot({ advisors: [logging], strict: true })], providers: [OrderService] })
 * class AppModule {}
 *
 * const app = await NestFactory.createApplicationContext(AppModule, { logger: false });
 * app.get(OrderService).cancel(); // → OrderService.cancel
 * ```
 */
export class AopModule {
  /** Nest calls this. Import the module itself, or what `forRoot` or `forRootAsync` gives. */
  constructor(modules: ModulesContainer, options: object = checkModuleOptions({}, 'The options of AopModule')) {
    ApplicationAdvice.of(modules).start(options as CheckedOptions);
  }

  /** The module, with options that need nothing injected. */
  static forRoot(options: AopModuleOptions = {}): DynamicModule {
    const checked = checkModuleOptions(options, 'The options of AopModule.forRoot()');
    return moduleWith(() => checked);
  }

  /** The module, with options that a factory makes from injected services. */
  static forRootAsync(options: AopModuleAsyncOptions): DynamicModule {
    checkObject(options, 'The options of AopModule.forRootAsync()');
    const misplaced = ['advisors', 'strict'].find((name) => name in options);
    if (misplaced) {
      throw new CglibError(
        'INVALID_ARGUMENT',
        `AopModule.forRootAsync() has no option "${misplaced}". Put it in the object that useFactory gives.`,
      );
    }
    checkOptions(options, 'AopModule.forRootAsync()', ['imports', 'inject', 'useFactory']);
    checkFunction(options.useFactory, 'The useFactory of AopModule.forRootAsync()');
    const { imports = [], inject = [] } = options;
    const useFactory = async (...injected: never[]): Promise<CheckedOptions> =>
      checkModuleOptions(
        await options.useFactory(...injected),
        'What the useFactory of AopModule.forRootAsync() gives',
      );
    return { ...moduleWith(useFactory, inject), imports };
  }

  // Decorators are called as functions, because Nest's are of the legacy kind and the library is compiled without.
  static {
    Module({ providers: [transactionsProvider], exports: [transactionsProvider] })(this);
    Global()(this);
    [ModulesContainer, OPTIONS].forEach((token, index) => Inject(token)(this, undefined, index));
    Optional()(this, undefined, 1);
    // Listening cannot wait for the constructor, because Nest makes other providers before it.
    hookIntoNest((modules, isLoading) =>
      isLoading && [...modules.values()].some(({ metatype }) => metatype === AopModule)
        ? ApplicationAdvice.of(modules)
        : ApplicationAdvice.find(modules),
    );
    answerDenialsWith403();
  }
}

/**
 * Nest 10 takes two dynamic modules for one if they serialize alike, as those with different closures do. The serial
 * number keeps them apart, and the factory keeps Nest from serializing the advisors and all that they hold.
 */
function moduleWith(useFactory: OptionsFactory, inject: FactoryProvider['inject'] = []): DynamicModule {
  const providers = [
    { provide: OPTIONS, useFactory, inject },
    { provide: SERIAL_NUMBER, useValue: ++importCount },
  ];
  return { module: AopModule, providers };
}

function checkModuleOptions(options: AopModuleOptions, subject: string): CheckedOptions {
  checkObject(options, subject);
  if (Array.isArray(options) || 'advice' in options || 'useFactory' in options) {
    throw wrongValue(subject, 'of the form { advisors: [...] }', options);
  }
  checkOptions(options, 'AopModule', ['advisors', 'strict']);
  const { advisors = [], strict = false }: AopModuleOptions = options;
  return { advisors: checkAdvisors(advisors), isStrict: checkBoolean(strict, 'The option strict') };
}
