// The second stage: the answers of a filter or of pointcuts become the members of a plan.
import { failAbstract, isAccessor, type Method } from '../describe/method.js';
import type { MemberKey } from '../support/types.js';
import { gainsFromOwnCode } from './hot-policy.js';
import type { PlannedMember, Route } from './plan.js';
import { namePart } from './safe-names.js';

/** A route for each method, in the same order; `undefined` leaves the method alone. */
export type Routes = readonly (Route | undefined)[];

/** An interface's member that nothing answers still has to exist. */
export const UNIMPLEMENTED: Route = {
  key: 'abstract',
  link:
    ({ method }) =>
    () =>
      failAbstract(method),
};

/** Equal for equal routes. It is made on every request for a class, so a run of one route is only counted. */
export function signatureOf(routes: Routes): string {
  let signature = '';
  for (let index = 0; index < routes.length; index++) {
    const key = routes[index]?.key;
    if (index === 0 || key !== routes[index - 1]?.key) signature += `${index}:${key ?? ''};`;
  }
  return signature;
}

export function planMembers(parent: object, methods: readonly Method[], routes: Routes): PlannedMember[] {
  const routedAccessors = new Set<MemberKey>();
  methods.forEach((method, index) => routes[index] && isAccessor(method) && routedAccessors.add(method.name));
  const names = new Set<MemberKey>(methods.map(({ name }) => name));
  let stubNumber = 0;

  // A stub must not hide a user's member of that name, or the stub of a layer below.
  const nextStubName = (method: Method): string => {
    for (;;) {
      const name = `CGLIB$${namePart(method.name)}$${stubNumber++}`;
      if (!names.has(name) && !(name in parent)) return name;
    }
  };
  const members: PlannedMember[] = [];
  methods.forEach((method, index) => {
    const route = routes[index];
    // Overriding one half of a getter and setter pair hides the other, so both are planned.
    if (!route && !routedAccessors.has(method.name)) return;
    const hasStub = !route || route.emit !== undefined;
    const isShared =
      !hasStub || (route?.emitTable !== undefined && method.kind === 'method' && !gainsFromOwnCode(method));
    members.push({ method, route, superName: hasStub ? nextStubName(method) : '', isShared });
  });
  return members;
}
