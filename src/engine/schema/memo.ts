/** A cache that drops its oldest value when it is full, so that requests cannot fill the memory. */
export class Memo<T> {
  readonly #values = new Map<string, T>();
  readonly #capacity: number;
  readonly #longestKey: number;

  constructor(capacity = 256, longestKey = 4096) {
    this.#capacity = capacity;
    this.#longestKey = longestKey;
  }

  get(key: string, compute: () => T): T {
    const cached = this.#values.get(key);
    if (cached !== undefined) return cached;
    const value = compute();
    if (key.length > this.#longestKey) return value;
    if (this.#values.size >= this.#capacity) {
      this.#values.delete(this.#values.keys().next().value as string);
    }
    this.#values.set(key, value);
    return value;
  }
}

/** Remembers a function's result for each object that it is given, such as a model or a schema. */
export function memoizeByObject<K extends object, T>(compute: (key: K) => T): (key: K) => T {
  const results = new WeakMap<K, T>();
  return (key) => {
    const known = results.get(key);
    if (known !== undefined || results.has(key)) return known as T;
    return results.set(key, compute(key)).get(key) as T;
  };
}

/** Runs `task` once it is first needed, and again only if it failed. */
export function lazily<T>(task: () => Promise<T>): () => Promise<T> {
  let pending: Promise<T> | undefined;
  return () => {
    pending ??= task().catch((error: unknown) => {
      pending = undefined;
      throw error;
    });
    return pending;
  };
}
