// The second stage: the answers of a filter or of pointcuts become the members of a plan.
import type { Expression } from 'estree';
import type { EmitSite, LinkSite, PlannedMember, Route } from './plan.js';
import { namePart } from './safe-names.js';
import { call } from '../emit/syntax.js';
import { failAbstract, type Method } from '../describe/method.js';
import type { MemberKey } from '../support/types.js';

/** A route for each method, in the same order; `undefined` leaves the method alone. */
export type Routes = readonly (Route | undefined)[];

/** An interface's member that nothing answers still has to exist. */
export const UNIMPLEMENTED = {
  key: 'abstract',
  emit: (site: EmitSite): Expression => call(site.import('failAbstract', failAbstract), site.methodConstant),
  link: (site: LinkSite) => (): never => failAbstract(site.method),
};

/** Equal for equal plans over the same methods, in every run. */
export function signatureOf(methods: readonly Method[], routes: Routes): string {
  return JSON.stringify(
    methods.flatMap(({ name, kind }, index) => {
      const route = routes[index];
      return route ? [index, String(name), kind, route.key] : [];
    }),
  );
}

export function planMembers(parent: object, methods: readonly Method[], routes: Routes): PlannedMember[] {
  const names = new Set<MemberKey>(methods.map(({ name }) => name));
  const overridden = new Set(methods.filter((_, index) => routes[index]).map(({ name }) => name));
  let stubNumber = 0;

  // A stub must not hide a user's member of that name, or the stub of a layer below.
  const nextStubName = (method: Method): string => {
    for (;;) {
      const name = `CGLIB$${namePart(method.name)}$${stubNumber++}`;
      if (!names.has(name) && !(name in parent)) return name;
    }
  };
  // Overriding one half of a getter and setter pair hides the other, so both are planned.
  return methods.flatMap((method, index) =>
    overridden.has(method.name) ? { method, route: routes[index], superName: nextStubName(method) } : [],
  );
}
