// The two ways in which people intercept with ES Proxy. `wrap` turns a method into its wrapper.

export function usualProxy(target, wrap, onGetter) {
  return new Proxy(target, {
    get(target, key) {
      const value = target[key];
      if (typeof value === 'function') return wrap(value, target, key);
      onGetter?.();
      return value;
    },
  });
}

/** A hit does not even look at the target. */
export function cachingProxy(target, wrap, onGetter) {
  const wrappers = new Map();
  return new Proxy(target, {
    get(target, key) {
      let wrapper = wrappers.get(key);
      if (wrapper !== undefined) return wrapper;
      const value = target[key];
      if (typeof value !== 'function') {
        onGetter?.();
        return value;
      }
      wrappers.set(key, (wrapper = wrap(value, target, key)));
      return wrapper;
    },
  });
}
