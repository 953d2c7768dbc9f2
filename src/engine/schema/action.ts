import type { GenericSchema } from "valibot";
import type { Caller } from "./access.ts";
import type { Context } from "./context.ts";
import type { WithMiddleware } from "./middleware.ts";
import type { Problem } from "./problem.ts";
import { refuseAsync } from "./refuse-async.ts";

export type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";

/** One method of an action. */
export interface ActionMethod<Input = undefined> {
  summary: string;
  access: (caller: Caller) => boolean;
  /** The scope that a narrowed token needs: by default `read` for GET, else `write`. Null: none. */
  scope?: string | null;
  /** Every caller gets what a guest would, once their credentials have been found good. */
  asGuest?: boolean;
  /** The schema of a JSON or form body. Without one, the body is the handler's to read. */
  input?: GenericSchema<unknown, Input>;
  /** The media types of a body that the handler reads itself, for the descriptions. */
  consumes?: readonly string[];
  /** The schema of the reply, for the descriptions. */
  output?: GenericSchema;
  /** The reply's media types, preferred first. `application/json` unless given. A full wildcard
   * at the end serves the first to any `Accept`. */
  produces?: readonly string[];
  /** Headers for each reply that is not a problem. */
  headers?: Record<string, string>;
  /** Query parameters and what each means. A strict version refuses others; "any" takes all. */
  parameters?: Record<string, string> | "any";
  /** A resource whose filters the query string may hold too. */
  filters?: string;
  /** Set when a guest's reply depends on nothing but the URL and public resources. */
  cache?: boolean;
  /** Rewords a refusal of the body or by the handler, for a protocol that has errors of its own. */
  rephrase?(problem: Problem, context: Context): Problem;
  /** Gives a `Response`, a text in the negotiated type, a value for JSON, or nothing for a 204. */
  handle(context: Context, input: Input): unknown;
}

export interface ActionOptions<Post, Put, Patch> extends WithMiddleware {
  /** Its link relation, and its name in the descriptions. */
  name: string;
  /** `/<name>` unless given. May hold `:parameters`. */
  path?: string;
  description?: string;
  /** False keeps it out of the entry point and the descriptions, as suits a page's assets. */
  listed?: boolean;
  /** False leaves `Authorization` to the handler, and makes every caller a guest. */
  authenticate?: boolean;
  get?: ActionMethod;
  post?: ActionMethod<Post>;
  put?: ActionMethod<Put>;
  patch?: ActionMethod<Patch>;
  delete?: ActionMethod;
}

export interface Action extends ActionOptions<unknown, unknown, unknown> {
  kind: "action";
  path: string;
}

/**
 * Declares an RPC service.
 *
 * @example
 * action({ name: "ping", get: { summary: "Say hello", access: anyone, handle: () => ({ ok: true }) } })
 */
export function action<Post = undefined, Put = undefined, Patch = undefined>(
  options: ActionOptions<Post, Put, Patch>,
): Action {
  refuseAsync(`The action "${options.name}"`, options);
  return { kind: "action", path: `/${options.name}`, ...options };
}
