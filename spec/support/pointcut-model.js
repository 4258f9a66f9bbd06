// Random pointcuts as trees, with their text and, worked out without the library, their meaning.
import fc from 'fast-check';

const glob = (letters) => fc.string({ unit: fc.constantFrom(...letters, '*', '*'), minLength: 1, maxLength: 3 });
const pattern = { type: glob('AB'), plus: fc.boolean() };

export const pointcutTree = fc.letrec((tie) => ({
  tree: fc.oneof(
    { maxDepth: 4 },
    fc.record({ op: fc.constantFrom('execution', 'get', 'set'), ...pattern, name: glob('ab') }),
    fc.record({ op: fc.constant('within'), ...pattern }),
    fc.record({ op: fc.constant('@annotation'), name: glob('AB') }),
    fc.record({ op: fc.constantFrom('!', '()'), operands: fc.tuple(tie('tree')) }),
    fc.record({ op: fc.constant('&&'), operands: fc.tuple(tie('tree'), tie('tree')) }),
    fc.record({ op: fc.constant('||'), operands: fc.tuple(tie('tree'), tie('tree')) }),
  ),
})).tree;

const BINDING = { '||': 1, '&&': 2 };

/** Uses brackets only where the tree has them or precedence needs them. */
export function tokensOf(tree, outerBinding = 0) {
  const { op, operands, name } = tree;
  if (op === '!') return ['!', ...tokensOf(operands[0], 3)];
  if (op === '()') return ['(', ...tokensOf(operands[0]), ')'];
  if (operands) {
    const tokens = [...tokensOf(operands[0], BINDING[op]), op, ...tokensOf(operands[1], BINDING[op])];
    return BINDING[op] < outerBinding ? ['(', ...tokens, ')'] : tokens;
  }
  const type = tree.plus ? [tree.type, '+'] : [tree.type];
  const inside = { '@annotation': [name], within: type, execution: [...type, '.', name, '(', '..', ')'] }[op];
  return [op, '(', ...(inside ?? [...type, '.', name]), ')'];
}

/** `member` has a `name`, a `kind` (method, get or set), `classes` from the declaring one up, and `annotations`. */
export function selects(tree, member) {
  return (member.kind === 'method' || tokensOf(tree).includes(member.kind)) && holds(tree, member);
}

function holds({ op, operands, type, plus, name = '*' }, member) {
  if (op === '!') return !holds(operands[0], member);
  if (operands) return operands[op === '||' ? 'some' : 'every']((operand) => holds(operand, member));
  if (member.kind !== (op === 'get' || op === 'set' ? op : 'method')) return false;
  if (op === '@annotation') return member.annotations.some((annotation) => fits(name, annotation));
  return fits(name, member.name) && member.classes.slice(0, plus ? undefined : 1).some((each) => fits(type, each));
}

function fits(pattern, name) {
  if (typeof name === 'symbol') return /^\*+$/.test(pattern);
  return new RegExp(`^${pattern.replaceAll('*', '.*')}$`).test(name);
}
