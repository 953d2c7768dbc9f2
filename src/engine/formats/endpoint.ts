import type { GenericSchema } from "valibot";
import { type Caller, GUEST } from "../schema/access.ts";
import type { ActionMethod, Method } from "../schema/action.ts";
import type { Api, Style } from "../schema/api.ts";
import type { Gzipped } from "../schema/gzipped.ts";
import { hasTranslations, type Model } from "../schema/model.ts";

/** A whole reply in memory, before its tag, compression and CORS headers are added. */
export interface Reply {
  status?: number;
  body?: string | undefined;
  /** In place of `body`, for a read. */
  gzipped?: Gzipped;
  /** The negotiated type unless given. */
  type?: string;
  headers?: Record<string, string> | undefined;
  /** The digest of a record's data, for its `ETag`. */
  state?: string;
  /** Set if it shows a secret once. Gives the reply as it may be kept. */
  withoutSecrets?: (() => Promise<Reply>) | undefined;
}

/** One method of a route: who may use it, and what it takes and gives. */
export interface Handler
  extends Pick<ActionMethod, "summary" | "asGuest" | "cache" | "cachePeriod" | "reveals"> {
  /** False when the caller can be refused without a look at the data. */
  allows(caller: Caller): boolean;
  /** The scope that a narrowed token needs, or null if it needs none. */
  scope: string | null;
  produces: readonly string[];
  /** Whether its reply is the same without the parameters that it does not take. */
  ignoresParameters?: boolean | undefined;
  /** What the cache's key needs from the request's headers. */
  variant?: ((headers: Headers) => string) | undefined;

  /** The resource whose records it takes, gives or filters. */
  model?: Model | undefined;
  query?: "collection" | "record" | "filters" | undefined;
  parameters?: Record<string, string> | undefined;
  takes?: "record" | "list" | "record or list" | GenericSchema | undefined;
  /** The media types of a body that is taken as bytes. */
  consumes?: readonly string[] | undefined;
  gives?: "record" | "page" | "list" | "file" | "nothing" | GenericSchema | undefined;
  status?: number;
  conditional?: boolean;
}

/** One path of an API version. */
export interface Endpoint<H extends Handler = Handler> {
  path: string;
  /** The resource or action that it belongs to. */
  service: string;
  description: string | undefined;
  role: "collection" | "record" | "part" | "action";
  /** Whether the entry point and the descriptions show it. */
  listed: boolean;
  authenticate: boolean;
  handlers: { [M in Method]?: H | undefined };
}

/** An API at one version. */
export interface ApiVersion<E extends Endpoint = Endpoint> {
  api: Api;
  version: number;
  /** Whether a request that names no version gets this one. */
  isDefault: boolean;
  style: Style;
  models: Map<string, Model>;
  endpoints: E[];
  /** Whether the change log records every change that a guest could see. */
  cacheable: boolean;
}

export const handlersOf = (endpoint: Endpoint): [Method, Handler][] =>
  Object.entries(endpoint.handlers).filter(([, handler]) => handler) as [Method, Handler][];

/** Whether the engine gives `?lang` its meaning on a read, which it does unless the route has its own. */
export const takesLang = ({ model, parameters }: Handler, { models }: Pick<ApiVersion, "models">): boolean =>
  parameters?.lang === undefined && (model?.takesLang ?? hasTranslations(models));

const hasScope = (caller: Caller, { scope }: Handler): boolean =>
  scope === null || caller.scopes === null || caller.scopes.includes(scope);

/** Whom a handler runs as. A caller who lacks its scope counts as a guest. Undefined means that they are refused. */
export function effectiveCaller(caller: Caller, handler: Handler): Caller | undefined {
  const effective = hasScope(caller, handler) && !handler.asGuest ? caller : GUEST;
  return handler.allows(effective) ? effective : undefined;
}
