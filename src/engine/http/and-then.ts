export type Awaitable<T> = T | Promise<T>;

/** Like `then`, but runs at once for a plain value. A cached read is quick enough for each `await` to show. */
export const andThen = <T, U>(value: Awaitable<T>, use: (value: T) => Awaitable<U>): Awaitable<U> =>
  value instanceof Promise ? value.then(use) : use(value);
