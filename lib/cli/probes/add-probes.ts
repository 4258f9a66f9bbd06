// Writes a probe into the body of each chosen function of a module. A function stays itself, and gains no frame.
import type { AnyNode, Class } from 'acorn';
import { constructorOf } from '../../inspect/class-syntax.js';
import { parseModule } from '../../weaver/rewrite/parse-module.js';
import { locatorFor } from '../../weaver/rewrite/source-lines.js';
import type { EditedSource } from '../../weaver/rewrite/source-maps.js';
import { Describer, type Description } from './describe.js';
import { BodyEdits } from './edit-body.js';
import { MarkedEditor } from './marked-editor.js';
import { argumentsFrom, countingProbe, followingProbe, type Around, type Probe } from './probe-text.js';
import { survey, type Scope } from './survey.js';

export interface ProbeOptions {
  /** What the names of the bindings start with. */
  readonly prefix: string;
  /** `counts` and `times` are for `monitor`. `calls` is for `watch` and `trace`, and gives arguments and errors. */
  readonly records: 'counts' | 'times' | 'calls';
  /** Whether the probes of a class's members give the call's target. */
  readonly givesTargets: boolean;
  /** Whether a class that has no constructor gets one, so that it can have a probe. */
  readonly addsConstructors: boolean;
  /** Gives the function's number, or `undefined` if it is to have no probe. With an obstacle, it cannot have one. */
  choose(description: Description, obstacle: string | undefined): number | undefined;
}

const NEVER_A_PROMISE = /Literal$|^(Binary|Unary|Update|Array|Object|Function|ArrowFunction|Class|This)Expression$/;

export function addProbes(source: string, filename: string, options: ProbeOptions): EditedSource & { code: string } {
  const { program, sourceMapUrl, openEnds } = parseModule(source, filename);
  const describer = new Describer(program, source, filename, locatorFor(source, filename, sourceMapUrl));
  const { scopes, sites } = survey(program, openEnds);
  const editor = new MarkedEditor(source);
  const bodies = new Map<Scope | undefined, BodyEdits>();
  for (const scope of scopes) {
    if (isWovenForwarder(scope, source)) continue;
    const description = describer.ofFunction(scope);
    const number = options.choose(description, scope.obstacle);
    if (number === undefined) continue;
    const { async: isAsync, generator: isGenerator, params, type } = scope.node;
    const args = type === 'ArrowFunctionExpression' ? argumentsFrom(params) : 'arguments';
    const callsInParameters = params.some(({ start, end }) => source.slice(start, end).includes('('));
    const probe = { number, isAsync, isGenerator, callsInParameters, args };
    bodies.set(scope, new BodyEdits(scope, probeText(probe, description, mayReturnPromise(scope), options), editor));
  }
  for (const site of sites) {
    const { node } = site;
    if (node.type !== 'ClassDeclaration' && node.type !== 'ClassExpression') bodies.get(site.scope)?.edit(site);
    else if (options.addsConstructors && !constructorOf(node)) addConstructor(node, describer, editor, options);
  }
  return { editor: editor.text, sourceMapUrl, code: editor.text.toString() };
}

function probeText(
  facts: Omit<Probe, 'prefix' | 'target'>,
  { kind }: Description,
  mayWait: boolean,
  { prefix, records, givesTargets }: ProbeOptions,
): Around {
  const target = !givesTargets || kind === 'function' ? undefined : kind === 'constructor' ? 'new.target' : 'this';
  const probe = { ...facts, prefix, target, args: records === 'calls' ? facts.args : undefined };
  if (records === 'calls' || probe.isAsync) return followingProbe(probe, 'step');
  if (probe.isGenerator) return followingProbe(probe, records === 'counts' ? 'generatorStep' : 'step');
  return countingProbe(probe, records === 'times' ? 'always' : mayWait ? 'ifPromise' : 'never');
}

function addConstructor(node: Class, describer: Describer, editor: MarkedEditor, options: ProbeOptions): void {
  const description = describer.ofImplicitConstructor(node);
  const number = options.choose(description, undefined);
  if (number === undefined) return;
  const probe = { number, isAsync: false, isGenerator: false, callsInParameters: false, args: 'arguments' };
  const [before, after] = probeText(probe, description, false, options);
  editor.open(node.body.start + 1, `constructor(){${before}${node.superClass ? 'super(...arguments)' : ''}${after}}`);
}

function mayReturnPromise({ node: { body }, returned }: Scope): boolean {
  const pending: AnyNode[] = body.type === 'BlockStatement' ? [...returned] : [body];
  for (const node of pending) {
    if (node.type === 'ConditionalExpression') pending.push(node.consequent, node.alternate);
    else if (node.type === 'LogicalExpression') pending.push(node.left, node.right);
    else if (node.type === 'SequenceExpression') pending.push(node.expressions.at(-1)!);
    else if (!NEVER_A_PROMISE.test(node.type)) return true;
  }
  return false;
}

/** The weaver moves the body of a private method, and leaves one behind that only calls it. */
function isWovenForwarder({ node: { body } }: Scope, source: string): boolean {
  return /^\{return [\w$.#]*CGLIB\$[\w$.]*\.advised/.test(source.slice(body.start, body.start + 120));
}
