// Nest answers 500 for an error that is no HttpException, and so do most catch-all filters. A denial is therefore
// turned into what Nest's own guards throw, before any filter sees it.
import { ForbiddenException } from '@nestjs/common';
import { ExceptionsHandler } from '@nestjs/core/exceptions/exceptions-handler.js';
import { ExternalExceptionsHandler } from '@nestjs/core/exceptions/external-exceptions-handler.js';
import type { CglibError } from '../support/error.js';
import type { AnyClass } from '../support/types.js';
import { nameOf } from '../support/values.js';
import { hook } from './hook.js';

interface Handler {
  readonly filters: readonly { readonly exceptionMetatypes: readonly AnyClass[] }[];
}

/** The external handler serves GraphQL. */
export function answerDenialsWith403(): void {
  for (const type of [ExceptionsHandler, ExternalExceptionsHandler]) {
    hook(type, 'next', {
      invoke(call) {
        const [error] = call.args;
        if (isDenial(error) && !hasOwnFilter(call.target as Handler)) call.args[0] = forbidden(error);
        return call.proceed();
      },
    });
  }
}

/** It goes by the name, because the error may come from the package's other build. */
function isDenial(error: unknown): error is CglibError {
  return error instanceof Error && error.name === 'CglibError' && (error as CglibError).code === 'ACCESS_DENIED';
}

function hasOwnFilter({ filters }: Handler): boolean {
  return filters.some(({ exceptionMetatypes }) => exceptionMetatypes.some((type) => nameOf(type) === 'CglibError'));
}

/** The client is not told the method or the permission. A filter finds them in the cause. */
function forbidden(denial: CglibError): ForbiddenException {
  return Object.assign(new ForbiddenException(undefined, { cause: denial, description: 'Forbidden' }), {
    code: denial.code,
  });
}
