import { Global, Inject, Module, Optional } from '@nestjs/common';
import type { DynamicModule, FactoryProvider, ModuleMetadata } from '@nestjs/common';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import type { Advisor } from '../aop/advisors/advice.js';
import { checkAdvisors, type CheckedAdvisor } from '../aop/advisors/advisors.js';
import { checkFunction, checkObject, checkSpelling, wrongValue } from '../support/checks.js';
import { ApplicationAdvice } from './application-advice.js';
import { watchInjector } from './new-instances.js';

/** What {@link AopModule.forRoot} takes. */
export interface AopModuleOptions {
  /** Among advisors of equal order, these are further out than those of aspects. */
  readonly advisors?: readonly Advisor<never>[] | undefined;
}

/** What {@link AopModule.forRootAsync} takes. */
export interface AopModuleAsyncOptions {
  /** The modules that export what `inject` names. */
  readonly imports?: ModuleMetadata['imports'];
  readonly inject?: FactoryProvider['inject'];
  readonly useFactory: (...injected: never[]) => AopModuleOptions | Promise<AopModuleOptions>;
}

const ADVISORS = Symbol('the advisors of AopModule');

/**
 * Advises every matching provider and controller of the application that imports it, in place. The advisors are
 * those of its options and those of every provider that is an aspect.
 */
export class AopModule {
  readonly #advice: ApplicationAdvice;

  /** Nest calls this. Import the module itself, or what `forRoot` or `forRootAsync` gives. */
  constructor(modules: ModulesContainer, application: ApplicationConfig, advisors: readonly object[] = []) {
    this.#advice = ApplicationAdvice.of(application, modules);
    this.#advice.start(advisors as readonly CheckedAdvisor[]);
  }

  /** The module, with advisors that need nothing injected. */
  static forRoot(options: AopModuleOptions = {}): DynamicModule {
    const advisors = advisorsIn(options, 'The options of AopModule.forRoot()');
    return { module: AopModule, providers: [{ provide: ADVISORS, useValue: advisors }] };
  }

  /** The module, with advisors that a factory makes from injected services. */
  static forRootAsync(options: AopModuleAsyncOptions): DynamicModule {
    checkObject(options, 'The options of AopModule.forRootAsync()');
    checkSpelling(options, ['imports', 'inject', 'useFactory'], undefined, { import: 'imports' });
    checkFunction(options.useFactory, 'The useFactory of AopModule.forRootAsync()');
    const { imports = [], inject = [] } = options;
    const useFactory = async (...injected: never[]): Promise<CheckedAdvisor[]> =>
      advisorsIn(await options.useFactory(...injected), 'What the useFactory of AopModule.forRootAsync() gives');
    return { module: AopModule, imports, providers: [{ provide: ADVISORS, inject, useFactory }] };
  }

  /** Nest calls this once it has made all that it can. */
  onModuleInit(): void {
    this.#advice.checkAspects();
  }

  /** Nest calls this at the end of closing the application. */
  onApplicationShutdown(): void {
    this.#advice.stop();
  }

  // Decorators are called as functions, because Nest's are of the legacy kind and the library is compiled without.
  static {
    Module({})(this);
    // A global module is the last to be shut down.
    Global()(this);
    [ModulesContainer, ApplicationConfig, ADVISORS].forEach((token, index) => Inject(token)(this, undefined, index));
    Optional()(this, undefined, 2);
    // This cannot wait for the constructor: a factory that is under way by then would go unseen.
    watchInjector();
  }
}

function advisorsIn(options: AopModuleOptions, subject: string): CheckedAdvisor[] {
  checkObject(options, subject);
  if (Array.isArray(options) || 'advice' in options || 'useFactory' in options) {
    throw wrongValue(subject, 'of the form { advisors: [...] }', options);
  }
  checkSpelling(options, ['advisors'], undefined, { advisor: 'advisors' });
  const { advisors = [] }: AopModuleOptions = options;
  return checkAdvisors(advisors);
}
