import * as v from "valibot";

const keys = new WeakMap<object, string>();

/**
 * Valibot's `check`, with the key that its message has in `validation_messages`.
 *
 * @example v.pipe(v.number(), check("notEven", (n: number) => n % 2 === 0, "Must be even"))
 */
export function check<T>(
  key: string,
  isValid: (value: T) => boolean,
  message: string,
): v.CheckAction<T, string> {
  const requirement = (value: T): boolean => isValid(value);
  keys.set(requirement, key);
  return v.check(requirement, message);
}

export const findCheckKey = (requirement: unknown): string | undefined => keys.get(requirement as object);
