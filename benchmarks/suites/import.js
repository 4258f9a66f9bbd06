export const title = 'Importing';
export const unit = 'ms';
export const isWholeProgram = true;
export const isTransposed = true;

/** A process can import a module only once, so one process is one sample. */
export const processesPerRound = 4;

export const subjects = { acorn: 'acorn', core: '`cglib-ts`', aop: '`cglib-ts/aop`' };
export const mainSubjects = Object.keys(subjects);

export const rows = [{ id: 'import', label: 'in a new process' }];

const ENTRIES = { acorn: ['acorn', 'parse'], core: ['cglib-ts', 'Enhancer'], aop: ['cglib-ts/aop', 'autoProxy'] };

export async function measure(row, subject) {
  const [specifier, name] = ENTRIES[subject];
  const start = performance.now();
  const namespace = await import(specifier);
  return { value: performance.now() - start, result: typeof namespace[name] };
}
