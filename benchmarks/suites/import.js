export const title = 'Importing';
export const description = 'A new process imports one entry. acorn is there for scale.';
export const unit = 'ms';
export const runsOnce = true;

export const subjects = { acorn: 'acorn', core: '`cglib-ts`', aop: '`cglib-ts/aop`' };
export const countedSubjects = ['core', 'aop'];

export const rows = [{ id: 'entry', label: 'one entry' }];

const ENTRIES = { acorn: ['acorn', 'parse'], core: ['cglib-ts', 'Enhancer'], aop: ['cglib-ts/aop', 'advise'] };

export function prepare(row, subject) {
  const [specifier, name] = ENTRIES[subject];
  let namespace;
  return {
    run: async () => void (namespace = await import(specifier)),
    check: () => typeof namespace[name],
  };
}
