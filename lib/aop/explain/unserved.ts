import { memberLabel } from '../../support/labels.js';
import { nameOf } from '../../support/values.js';
import { hasRequirements, isServed, requirementsOf } from '../required/requirements.js';
import { advisorsOn, membersOf } from './layers.js';

/** A sentence for each required annotation of the object that no advisor satisfies, so that its calls would fail. */
export function unservedRequirements(subject: object): string[] {
  if (!hasRequirements()) return [];
  return membersOf(subject).flatMap((member) =>
    requirementsOf(member.method)
      .filter((requirement) => !isServed(requirement, advisorsOn(member)))
      .map(({ marking: [annotation] }) => {
        const name = nameOf(annotation);
        return `${memberLabel(member.method)} is marked @${name}, but has no advisor for @${name}.`;
      }),
  );
}
