/** Change the version whenever the shape of any shared state changes, so that unlike releases keep apart. */
const KEY = Symbol.for('cglib-ts.shared-state.2');

const states = ((globalThis as Record<symbol, unknown>)[KEY] ?? publish(new Map())) as Map<string, unknown>;

/**
 * State that all copies of the package in one realm share, such as its ES module and CommonJS builds. The first copy
 * to ask for `name` creates it. Under a frozen `globalThis`, each copy has its own.
 */
export function sharedState<State>(name: string, create: () => State): State {
  if (!states.has(name)) states.set(name, create());
  return states.get(name) as State;
}

function publish(value: object): object {
  Reflect.defineProperty(globalThis, KEY, { value, configurable: true });
  return value;
}
