import type { Awaitable } from "./inferred.ts";

/** `object` and `Record<string, unknown>` say nothing that a schema could contradict. */
type IsVague<T> = [keyof T] extends [never] ? true : string extends keyof T ? true : false;

type ExpectedObject<Given, Output> = Output extends object
  ? {
      [K in keyof Output as string extends K ? never : K]: K extends keyof Given
        ? Expected<Given[K], Output[K]>
        : Output[K];
    }
  : Output;

type ExpectedList<Item, Output> = Output extends readonly (infer Wanted)[]
  ? readonly Expected<Item, Wanted>[]
  : Output;

/** `Output`, except where `Given` is less exact than it, or turns itself into JSON as a `Date` does. */
type Expected<Given, Output> = unknown extends Given | Output
  ? unknown
  : Given extends { toJSON(): unknown }
    ? Given
    : Given extends readonly (infer Item)[]
      ? ExpectedList<Item, Output>
      : Given extends object
        ? IsVague<Given> extends true
          ? Given
          : ExpectedObject<Given, Output>
        : Output extends Given
          ? Given
          : Output;

/** A handler may always give a whole reply, text in another media type, or nothing. */
// biome-ignore lint/suspicious/noConfusingVoidType: a handler with no return statement gives void
type Allowed<Result, Output> = Response | string | void | Expected<Awaited<Result>, Output>;

/** `Result` if it agrees with an action's `output`, or else the type that it should have had. */
export type CheckedResult<Result, Output> = unknown extends Output
  ? Result
  : [Awaited<Result>] extends [Allowed<Result, Output>]
    ? Result
    : NoInfer<Awaitable<Allowed<Result, Output>>>;
