import { type ApiVersion, type Endpoint, handlersOf } from "../formats/endpoint.ts";
import { GUEST } from "../schema/access.ts";
import type { Method } from "../schema/action.ts";
import { Problem } from "../schema/problem.ts";
import { authenticate, authorise } from "./authorise.ts";
import { ReplyCache, readLastChange } from "./cache.ts";
import { withoutBody } from "./head.ts";
import { negotiate, versionIn } from "./negotiate.ts";
import { RenderedReply } from "./rendered.ts";
import { type AppState, RequestContext, type RouteMatch } from "./request-context.ts";
import { commonHeaders, pathOf, send, sendError, withDefaultHeaders } from "./send.ts";

/** One path of one API, by version. The first is the default. */
export type Route = Map<number, { apiVersion: ApiVersion; endpoint: Endpoint }>;

function allowOf(endpoint: Endpoint): string {
  const methods = handlersOf(endpoint).flatMap(([method]) => (method === "GET" ? ["GET", "HEAD"] : method));
  return [...methods, "OPTIONS"].join(", ");
}

/** The media type wins over the path. */
function pickVersion(context: RequestContext, route: Route, reading: boolean): Endpoint {
  const { headers } = context.request;
  const { name } = context.apiVersion.api;
  const exists = (version: number): boolean => route.has(version);
  const version =
    versionIn(headers.get("accept"), name, exists) ??
    (reading ? undefined : versionIn(headers.get("content-type"), name, exists)) ??
    context.match.pathVersion ??
    context.apiVersion.version;
  const found = route.get(version);
  if (!found)
    throw new Problem("not-found", `There is no version ${version}. Known: ${[...route.keys()].join(", ")}`);
  context.apiVersion = found.apiVersion;
  return found.endpoint;
}

/** The one way that every request goes: method, negotiation, access, cache, handler, reply. */
export class Pipeline {
  readonly #site: AppState;
  readonly #cache: ReplyCache | undefined;
  readonly #prepare: () => Promise<void>;
  #ready = false;
  #idPrefix: string | undefined;
  #serial = 0;

  constructor(site: AppState, prepare: () => Promise<void>) {
    this.#site = site;
    this.#cache = site.options.cache === false ? undefined : new ReplyCache();
    this.#prepare = prepare;
  }

  async answer(match: RouteMatch, route: Route | undefined): Promise<Response> {
    const started = performance.now();
    // Workers give no random values until a request is being served.
    this.#idPrefix ??= crypto.randomUUID().slice(0, 9);
    const id = this.#idPrefix + (++this.#serial).toString(36);
    const apiVersion = route?.values().next().value?.apiVersion ?? (this.#site.apiVersions[0] as ApiVersion);
    const context = new RequestContext(this.#site, match, apiVersion);
    const { request } = match;
    let response: Response;
    try {
      if (!context.origin && request.headers.get("host"))
        throw new Problem("bad-request", "The Host header is malformed");
      if (!route)
        throw new Problem("not-found", "There is no such route. The entry point links to those there are");
      if (request.bodyUsed) await context.restoreBody();
      response = await this.#serve(context, route, id);
    } catch (thrown) {
      response = await sendError(context, thrown, commonHeaders(context, id));
    }
    if (request.method === "HEAD") response = await withoutBody(request, response);
    const { status } = response;
    this.#site.options.log?.({
      id,
      method: request.method,
      path: pathOf(request),
      status,
      milliseconds: performance.now() - started,
      error: context.failure,
    });
    return response;
  }

  async #serve(context: RequestContext, route: Route, id: string): Promise<Response> {
    const { request } = context;
    const method = request.method === "HEAD" ? "GET" : request.method;
    const reading = method === "GET";
    const endpoint = pickVersion(context, route, reading);
    const handler = Object.hasOwn(endpoint.handlers, method)
      ? endpoint.handlers[method as Method]
      : undefined;
    if (!handler) {
      const allow = allowOf(endpoint);
      if (method !== "OPTIONS")
        throw new Problem("method-not-allowed", `${method} is not allowed here. Allowed: ${allow}`, {
          headers: { allow },
        });
      const preflight = this.#site.cors.preflight(request, allow);
      return new Response(null, {
        status: preflight ? 204 : 200,
        headers: { ...commonHeaders(context, id), allow, ...preflight },
      });
    }
    const { apiVersion } = context;
    context.mediaType = negotiate(request.headers.get("accept"), handler.produces, apiVersion.api.name);
    if (!this.#ready) {
      await this.#prepare();
      this.#ready = true;
    }
    const caller = endpoint.authenticate ? authenticate(context, reading) : GUEST;
    authorise(context, caller instanceof Promise ? await caller : caller, handler);

    const render = async (): Promise<RenderedReply | Response> => {
      const reply = await handler.run(context);
      return reply instanceof Response ? reply : new RenderedReply(reply, context.mediaType, reading);
    };
    // A caller with no id may still have a role or claims, and so see more than a guest.
    const guest = context.caller === GUEST;
    const asked =
      reading && handler.cache && apiVersion.cacheable ? readLastChange(context.database, guest) : undefined;
    const moment = asked instanceof Promise ? await asked : asked;
    const pending =
      moment && guest && this.#cache
        ? this.#cache.get(`${context.mediaType} ${context.base} ${request.url}`, moment.seq, render)
        : render();
    const reply = pending instanceof Promise ? await pending : pending;
    const headers = commonHeaders(context, id);
    return reply instanceof Response
      ? withDefaultHeaders(reply, headers)
      : send(context, reply, headers, moment);
  }
}
