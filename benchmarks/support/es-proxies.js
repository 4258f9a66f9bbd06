// The two ways in which people intercept with ES Proxy. `wrap` turns a method into its wrapper.

/** The textbook trap. Methods run on the proxy, as they must for calls on `this` to be seen. */
export function usualProxy(target, wrap, onGetter) {
  return new Proxy(target, {
    get(target, key, receiver) {
      const value = Reflect.get(target, key, receiver);
      if (typeof value === 'function') return wrap(value, receiver, key);
      onGetter?.(key);
      return value;
    },
  });
}

/** The fastest that we can write: methods run on the target, and a hit does not even look at it. */
export function cachingProxy(target, wrap, onGetter) {
  const wrappers = new Map();
  return new Proxy(target, {
    get(target, key) {
      let wrapper = wrappers.get(key);
      if (wrapper !== undefined) return wrapper;
      const value = target[key];
      if (typeof value !== 'function') {
        onGetter?.(key);
        return value;
      }
      wrappers.set(key, (wrapper = wrap(value, target, key)));
      return wrapper;
    },
  });
}
