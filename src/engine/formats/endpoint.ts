import type { GenericSchema } from "valibot";
import type { RequestContext } from "../http/request-context.ts";
import { type Caller, GUEST } from "../schema/access.ts";
import type { Method } from "../schema/action.ts";
import type { Api, Style } from "../schema/api.ts";
import type { Model } from "../schema/model.ts";

/** A whole reply in memory, to which the pipeline adds its tag, compression and CORS. */
export interface Reply {
  status?: number;
  body?: string;
  /** The negotiated type unless given. */
  type?: string;
  headers?: Record<string, string>;
  /** The digest of a record's data, for its `ETag`. */
  state?: string;
}

/** One method of a route: how it is answered, and what the descriptions say of it. */
export interface Handler {
  summary: string;
  /** False when the caller can be refused without a look at the data. */
  allows(caller: Caller): boolean;
  scope: string | null;
  asGuest?: boolean;
  produces: readonly string[];
  /** Whether the reply depends on nothing but the request and the declared tables. */
  cache?: boolean;
  run(context: RequestContext): Promise<Reply | Response>;

  /** The resource whose records it takes, gives or filters. */
  model?: Model;
  query?: "collection" | "record" | "filters";
  parameters?: Record<string, string>;
  takes?: "record" | "list" | "record or list" | GenericSchema;
  /** The media types of a body that is taken as bytes. */
  consumes?: readonly string[];
  gives?: "record" | "page" | "list" | "file" | "nothing" | GenericSchema;
  status?: number;
  conditional?: boolean;
}

export interface Endpoint {
  path: string;
  /** The resource or action that it belongs to. */
  service: string;
  description: string | undefined;
  role: "collection" | "record" | "part" | "action";
  listed: boolean;
  authenticate: boolean;
  handlers: Partial<Record<Method, Handler>>;
}

/** An API at one version. */
export interface ApiVersion {
  api: Api;
  version: number;
  /** Whether it is the version that a request gets which names none. */
  isDefault: boolean;
  style: Style;
  models: Map<string, Model>;
  endpoints: Endpoint[];
  /** Whether the change log tells of every change to what guests see. */
  cacheable: boolean;
}

export const handlersOf = (endpoint: Endpoint): [Method, Handler][] =>
  Object.entries(endpoint.handlers).filter(([, handler]) => handler) as [Method, Handler][];

const hasScope = (caller: Caller, { scope }: Handler): boolean =>
  scope === null || caller.scopes === null || caller.scopes.includes(scope);

/** As whom a handler runs for a caller: itself, a guest where it lacks the scope, or not at all. */
export function effectiveCaller(caller: Caller, handler: Handler): Caller | undefined {
  const acting = hasScope(caller, handler) && !handler.asGuest ? caller : GUEST;
  return handler.allows(acting) ? acting : undefined;
}
