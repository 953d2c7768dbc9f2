import type { GenericSchema } from "valibot";
import type { Caller } from "./access.ts";
import type { Context, WithMiddleware } from "./context.ts";
import { refuseAsync } from "./declaration-checks.ts";
import type { Gzipped } from "./gzipped.ts";
import type { Awaitable } from "./inferred.ts";
import type { Problem } from "./problem.ts";

export type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";

/** One method of an action. */
export interface ActionMethod<Input = undefined, Output = unknown, Result = unknown> {
  summary: string;
  access: (caller: Caller) => boolean;
  /** The scope that a narrowed token needs: by default `read` for GET, else `write`. Null: none. */
  scope?: string | null;
  /** Answers every caller as it would a guest. Wrong credentials are still refused. */
  asGuest?: boolean;
  /** The schema of a JSON or form body. Without one, the body is the handler's to read. */
  input?: GenericSchema<unknown, Input>;
  /** The media types of a body that the handler reads itself, for the descriptions. */
  consumes?: readonly string[];
  /** The schema of the reply, for the descriptions. The compiler checks what `handle` gives against it. */
  output?: GenericSchema<Output, unknown>;
  /**
   * The reply's media types, preferred first; `application/json` unless given. If the list ends
   * with the wildcard type, the first is served whatever `Accept` says.
   */
  produces?: readonly string[];
  /** Headers for each reply that is not a problem. */
  headers?: Record<string, string>;
  /** Query parameters and what each means. A strict version refuses others; "any" takes all. */
  parameters?: Record<string, string> | "any";
  /** The name of a resource whose filters this method also takes in its query string. */
  filters?: string;
  /**
   * Set when a guest's reply depends on nothing but the URL and public resources. With `true`, every
   * public change drops it. "precise" promises that `handle` reads data only through its context, and no
   * parameter that it has not declared: only a change to what it read drops it, and other parameters are removed.
   */
  cache?: boolean | "precise";
  /** For a cached reply that also depends on the clock: it changes at each multiple of this many seconds. */
  cachePeriod?: number;
  /**
   * Request headers that the reply also depends on. They are named in `Vary`. Each function reduces
   * its header to what matters, and requests share a cached reply only if those results agree.
   */
  vary?: Record<string, (value: string | null) => string>;
  /** The members of the reply that are secrets, shown once. No copy of the reply keeps them. */
  reveals?: readonly string[];
  /** Rewrites a problem from validation or from `handle`, for a protocol with its own error format. */
  rephrase?(problem: Problem, context: Context): Problem;
  /** Gives a `Response`, a text in the negotiated type (which may be `Gzipped`), a value for JSON, or nothing for a 204. */
  handle(context: Context, input: Input): CheckedResult<Result, Output>;
}

/** The compiler does not look at what a `void` function gives, so this handler may mention its own API. */
type UncheckedMethod<Input> = ActionMethod<Input, unknown, void> & { output?: never };

export interface ActionOptions extends WithMiddleware {
  /** Its link relation, and its name in the descriptions. */
  name: string;
  /** `/<name>` unless given. May hold `:parameters`. */
  path?: string;
  description?: string;
  /** False keeps it out of the entry point and the descriptions, as suits a page's assets. */
  listed?: boolean;
  /** False leaves `Authorization` to the handler, and makes every caller a guest. */
  authenticate?: boolean;
}

export interface Action extends ActionOptions {
  kind: "action";
  path: string;
  get?: ActionMethod;
  post?: ActionMethod<unknown>;
  put?: ActionMethod<unknown>;
  patch?: ActionMethod<unknown>;
  delete?: ActionMethod;
}

/**
 * Declares an RPC service.
 *
 * @example
 * action({ name: "ping", get: { summary: "Say hello", access: anyone, handle: () => ({ ok: true }) } })
 */
export function action<Post = undefined, Put = undefined, Patch = undefined>(
  options: ActionOptions & {
    get?: UncheckedMethod<undefined>;
    post?: UncheckedMethod<Post>;
    put?: UncheckedMethod<Put>;
    patch?: UncheckedMethod<Patch>;
    delete?: UncheckedMethod<undefined>;
  },
): Action;
export function action<
  Post = undefined,
  Put = undefined,
  Patch = undefined,
  GetOutput = unknown,
  GetResult = unknown,
  PostOutput = unknown,
  PostResult = unknown,
  PutOutput = unknown,
  PutResult = unknown,
  PatchOutput = unknown,
  PatchResult = unknown,
  DeleteOutput = unknown,
  DeleteResult = unknown,
>(
  options: ActionOptions & {
    get?: ActionMethod<undefined, GetOutput, GetResult>;
    post?: ActionMethod<Post, PostOutput, PostResult>;
    put?: ActionMethod<Put, PutOutput, PutResult>;
    patch?: ActionMethod<Patch, PatchOutput, PatchResult>;
    delete?: ActionMethod<undefined, DeleteOutput, DeleteResult>;
  },
): Action;
export function action(options: Omit<Action, "kind" | "path"> & ActionOptions): Action {
  refuseAsync(`The action "${options.name}"`, options);
  return { kind: "action", path: `/${options.name}`, ...options };
}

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
type Allowed<Result, Output> = Response | Gzipped | string | void | Expected<Awaited<Result>, Output>;

/** `Result` if it agrees with an action's `output`, or else the type that it should have had. */
type CheckedResult<Result, Output> = unknown extends Output
  ? Result
  : [Awaited<Result>] extends [Allowed<Result, Output>]
    ? Result
    : NoInfer<Awaitable<Allowed<Result, Output>>>;
