export const title = 'Logging';
export const description = `An async method whose arguments, result and time are logged, without a password. \`logged\` gives its
record to a function that only counts it, so it makes no text. pino, with \`redact\`, writes its line of JSON to a stream that only
counts it. The long strings are full of near misses for secrets.`;
export const unit = 'ns a call';

export const subjects = { pino: 'pino with redact', logged: 'logged' };
export const mainSubjects = ['pino', 'logged'];
export const countedSubjects = ['pino', 'logged'];

export const rows = [
  { id: 'form', label: 'a small form' },
  { id: 'rows', label: 'a result of 25 rows' },
  { id: 'tenth', label: 'a string of 100 kB', subjects: ['logged'] },
  { id: 'megabyte', label: 'a string of 1 MB', subjects: ['logged'] },
];

const FORM = { name: 'ada', email: 'ada@example.com', password: 'correct horse', age: 36 };
const ROWS = Array.from({ length: 25 }, (_, id) => ({
  id,
  name: `Customer ${id}`,
  email: `customer${id}@example.com`,
  city: 'London',
  balance: id * 12.5,
  isActive: id % 2 === 0,
  orders: id * 3,
  password: `hash of ${id}`,
}));
const hostile = (length) => ''.padEnd(length, 'a://b:token eyJ "author\\');

/** What the method is given and what it gives, and how many calls make a run. */
const WORK = {
  form: () => [FORM, 1, 500],
  rows: () => [1, ROWS, 50],
  tenth: () => [hostile(1e5), 1, 100],
  megabyte: () => [hostile(1e6), 1, 100],
};

export async function prepare(row, subject) {
  const [argument, result, calls] = WORK[row]();
  let lines = 0;
  const count = () => void lines++;
  class Service {
    async handle(input) {
      return input && result;
    }
  }
  const service = new (await (subject === 'pino' ? withPino : withLogged)(Service, count))();
  async function run() {
    lines = 0;
    for (let call = 0; call < calls; call++) await service.handle(argument);
    return lines;
  }
  return { run, operations: calls, warmUpRuns: row === 'form' ? 100 : 40 };
}

async function withLogged(Service, log) {
  const { logged } = await import('cglib-ts/advice');
  const { advise } = await import('cglib-ts/aop');
  return advise(Service, [logged({ redact: [], log })]);
}

async function withPino(Service, write) {
  const { pino } = await import('pino');
  const logger = pino({ base: null, timestamp: false, redact: ['args[0].password', 'value[*].password'] }, { write });
  return class extends Service {
    async handle(input) {
      const start = performance.now();
      const value = await super.handle(input);
      logger.info({ method: 'Service.handle', args: [input], ms: performance.now() - start, ok: true, value });
      return value;
    }
  };
}
