// Nest's decorators, called as functions.
import 'reflect-metadata';
import { Dependencies, Injectable, Module } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { AopModule } from 'cglib-ts/nestjs';

export function injectable(Class, dependencies = [], options = undefined) {
  Injectable(options)(Class);
  Dependencies(...dependencies)(Class);
  return Class;
}

export function decorate(Class, name, ...decorators) {
  let descriptor = Object.getOwnPropertyDescriptor(Class.prototype, name);
  for (const decorator of decorators) descriptor = decorator(Class.prototype, name, descriptor) ?? descriptor;
  Object.defineProperty(Class.prototype, name, descriptor);
  return Class;
}

export function moduleOf(metadata) {
  class Feature {}
  Module(metadata)(Feature);
  return Feature;
}

export function compile(metadata) {
  return Test.createTestingModule(metadata).compile();
}

/** An entry for the table of ways.js. */
export const NEST_WAY = {
  async NestJS(define, advisors, cleanups) {
    const Class = define();
    const module = await compile({ imports: [AopModule.forRoot({ advisors })], providers: [Class] });
    cleanups.push(() => module.close());
    return (await module.init()).get(Class);
  },
};

/** A new class each time, whose `run()` gives 'r'. */
export function serviceClass(dependencies, options) {
  class Service {
    constructor(...injected) {
      this.injected = injected;
    }
    run() {
      return 'r';
    }
  }
  return injectable(Service, dependencies, options);
}
