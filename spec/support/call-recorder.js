// Interceptors that change nothing, for specs of the Enhancer.

export const passThrough = (obj, method, args, proxy) => proxy.invokeSuper(obj, args);

/** `name`, `get name` or `set name`. */
export function labelOf({ kind, name }) {
  return `${{ getter: 'get ', setter: 'set ' }[kind] ?? ''}${String(name)}`;
}

/** A pass-through interceptor that lists what it sees in its `calls`. */
export function recorder(calls = [], prefix = '') {
  const intercept = (obj, method, args, proxy) => {
    calls.push(prefix + labelOf(method));
    return proxy.invokeSuper(obj, args);
  };
  return Object.assign(intercept, { calls });
}
