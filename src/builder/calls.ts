/** The call that made each value, since a function cannot be read back as source. */
export const calls = new WeakMap<object, { name: string; args: unknown[] }>();

/** Remembers the calls of a function that `hallway/fields` exports as `name`, so that `scaffold` can write them. */
export const recorded =
  <Args extends unknown[], Made extends object>(name: string, make: (...args: Args) => Made) =>
  (...args: Args): Made => {
    const made = make(...args);
    calls.set(made, { name, args });
    return made;
  };
