export type Awaitable<T> = T | Promise<T>;

/** Like `then`, but runs at once for a plain value. A cached read is quick enough for each `await` to show. */
export const andThen = <T, R>(value: Awaitable<T>, use: (value: T) => R): R | Promise<Awaited<R>> =>
  value instanceof Promise ? (value.then(use) as Promise<Awaited<R>>) : use(value);
