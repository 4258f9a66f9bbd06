export const title = 'Permissions';
export const description = `A method under \`@Secured\`, beside the same check written into the method. The check only looks a role
up in a set, so this is the largest share that the advice can have.`;
export const unit = 'ns a call';

export const subjects = { hand: 'written by hand', advise: '`advise`', instrument: '`instrument`', proxy: 'a proxy' };
export const countedSubjects = Object.keys(subjects);

export const rows = [
  { id: 'method', label: 'a marked async method' },
  { id: 'inherited', label: 'an inherited async method, with a mark on each of two classes' },
];

const CALLS = 500;
const roles = new Set(['clerk', 'manager']);
let checks = 0;

function hasRole(role) {
  checks++;
  return roles.has(role);
}

function writtenByHand(row) {
  class Service {
    async find(id) {
      if (!hasRole('clerk')) throw new Error('denied');
      return id;
    }
  }
  class Special extends Service {
    find(id) {
      return hasRole('manager') ? super.find(id) : Promise.reject(new Error('denied'));
    }
  }
  return row === 'method' ? new Service() : new Special();
}

async function advised(row, subject) {
  const { Secured, secured } = await import('cglib-ts/advice');
  const { advise, autoProxy, instrument } = await import('cglib-ts/aop');
  class Service {
    async find(id) {
      return id;
    }
  }
  class Special extends Service {}
  if (row === 'method') Secured('clerk')(Service.prototype, 'find');
  else {
    Secured('clerk')(Service);
    Secured('manager')(Special);
  }
  const Class = row === 'method' ? Service : Special;
  const advisors = [secured(hasRole)];
  if (subject === 'advise') return new (advise(Class, advisors))();
  if (subject === 'proxy') return autoProxy(advisors)(new Class());
  instrument(Class, advisors);
  return new Class();
}

export async function prepare(row, subject) {
  const service = subject === 'hand' ? writtenByHand(row) : await advised(row, subject);
  async function run() {
    checks = 0;
    let sum = 0;
    for (let id = 0; id < CALLS; id++) sum += await service.find(id);
    return sum + checks;
  }
  return { run, operations: CALLS, warmUpRuns: 100 };
}
