// Runs woven source in this process. Woven advisors are global, so a test holds them only while it runs.
import { addWovenAdvisors, weave } from 'cglib-ts/weaver';

let modules = 0;

/** Runs the source as a CommonJS file, and gives what it returns. `scope` holds further variables for it. */
export function runScript(source, scope = {}) {
  return new Function(...Object.keys(scope), source)(...Object.values(scope));
}

export function runWoven(source, scope) {
  return runScript(weave(source, { filename: 'script.cjs' }).code, scope);
}

export function importSource(source) {
  return import(`data:text/javascript,${encodeURIComponent(source)}#${modules++}`);
}

export async function withAdvisors(advisors, use) {
  const remove = addWovenAdvisors(advisors);
  try {
    return await use(remove);
  } finally {
    remove();
  }
}

export function labelOf({ declaringClass, name, kind }) {
  const prefix = { __proto__: null, getter: 'get ', setter: 'set ' }[kind] ?? '';
  return `${prefix}${Object.getOwnPropertyDescriptor(declaringClass, 'name')?.value}.${String(name)}`;
}

/** A pass-through around advisor, by default on everything, that notes each call in `seen`. */
export function tracer(pointcut = () => true) {
  const seen = [];
  const invoke = (call) => {
    seen.push(labelOf(call.method));
    return call.proceed();
  };
  return { seen, advisor: { pointcut, advice: { invoke } } };
}

/** Gives what `action` gives, and the calls that it made. */
export async function traced(action, pointcut) {
  const { seen, advisor } = tracer(pointcut);
  return { result: await withAdvisors([advisor], action), seen };
}
