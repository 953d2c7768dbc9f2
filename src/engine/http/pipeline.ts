import { GUEST } from "../declare/access.ts";
import type { Method } from "../declare/action.ts";
import { authenticate, authorise } from "./admit.ts";
import { lastChange, ReplyCache } from "./cache.ts";
import { type Edition, type Endpoint, handlersOf } from "./endpoint.ts";
import { type Arrival, Exchange, type Site } from "./exchange.ts";
import { withoutBody } from "./head.ts";
import { negotiate, versionIn } from "./negotiate.ts";
import { Problem } from "./problem.ts";
import { Rendered } from "./rendered.ts";
import { adopt, commonHeaders, pathOf, send, sendError } from "./send.ts";

/** One path of one API, by version. The first is the default. */
export type Route = Map<number, { edition: Edition; endpoint: Endpoint }>;

function allowOf(endpoint: Endpoint): string {
  const methods = handlersOf(endpoint).flatMap(([method]) => (method === "GET" ? ["GET", "HEAD"] : method));
  return [...methods, "OPTIONS"].join(", ");
}

/** The media type wins over the path. */
function pickVersion(exchange: Exchange, route: Route, reading: boolean): Endpoint {
  const { headers } = exchange.request;
  const { name } = exchange.edition.api;
  const exists = (version: number): boolean => route.has(version);
  const version =
    versionIn(headers.get("accept"), name, exists) ??
    (reading ? undefined : versionIn(headers.get("content-type"), name, exists)) ??
    exchange.arrival.pathVersion ??
    exchange.edition.version;
  const found = route.get(version);
  if (!found)
    throw new Problem("not-found", `There is no version ${version}. Known: ${[...route.keys()].join(", ")}`);
  exchange.edition = found.edition;
  return found.endpoint;
}

/** The one way that every request goes: method, negotiation, access, cache, handler, reply. */
export class Pipeline {
  readonly #site: Site;
  readonly #cache: ReplyCache | undefined;
  readonly #prepare: () => Promise<void>;
  #ready = false;
  #idPrefix: string | undefined;
  #serial = 0;

  constructor(site: Site, prepare: () => Promise<void>) {
    this.#site = site;
    this.#cache = site.options.cache === false ? undefined : new ReplyCache();
    this.#prepare = prepare;
  }

  async answer(arrival: Arrival, route: Route | undefined): Promise<Response> {
    const started = performance.now();
    // Workers give no random values until a request is being served.
    this.#idPrefix ??= crypto.randomUUID().slice(0, 9);
    const id = this.#idPrefix + (++this.#serial).toString(36);
    const edition = route?.values().next().value?.edition ?? (this.#site.editions[0] as Edition);
    const exchange = new Exchange(this.#site, arrival, edition);
    const { request } = arrival;
    let response: Response;
    try {
      if (!exchange.origin && request.headers.get("host"))
        throw new Problem("bad-request", "The Host header is malformed");
      if (!route)
        throw new Problem("not-found", "There is no such route. The entry point links to those there are");
      if (request.bodyUsed) await exchange.restoreBody();
      response = await this.#serve(exchange, route, id);
    } catch (thrown) {
      response = await sendError(exchange, thrown, commonHeaders(exchange, id));
    }
    if (request.method === "HEAD") response = await withoutBody(request, response);
    const { status } = response;
    this.#site.options.log?.({
      id,
      method: request.method,
      path: pathOf(request),
      status,
      milliseconds: performance.now() - started,
      error: exchange.failure,
    });
    return response;
  }

  async #serve(exchange: Exchange, route: Route, id: string): Promise<Response> {
    const { request } = exchange;
    const method = request.method === "HEAD" ? "GET" : request.method;
    const reading = method === "GET";
    const endpoint = pickVersion(exchange, route, reading);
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
        headers: { ...commonHeaders(exchange, id), allow, ...preflight },
      });
    }
    const { edition } = exchange;
    exchange.mediaType = negotiate(request.headers.get("accept"), handler.produces, edition.api.name);
    if (!this.#ready) {
      await this.#prepare();
      this.#ready = true;
    }
    const caller = endpoint.authenticate ? authenticate(exchange, reading) : GUEST;
    authorise(exchange, caller instanceof Promise ? await caller : caller, handler);

    const render = async (): Promise<Rendered | Response> => {
      const reply = await handler.run(exchange);
      return reply instanceof Response ? reply : new Rendered(reply, exchange.mediaType, reading);
    };
    // A caller with no id may still have a role or claims, and so see more than a guest.
    const guest = exchange.caller === GUEST;
    const asked =
      reading && handler.cache && edition.cacheable ? lastChange(exchange.database, guest) : undefined;
    const moment = asked instanceof Promise ? await asked : asked;
    const pending =
      moment && guest && this.#cache
        ? this.#cache.get(`${exchange.mediaType} ${exchange.base} ${request.url}`, moment.seq, render)
        : render();
    const reply = pending instanceof Promise ? await pending : pending;
    const headers = commonHeaders(exchange, id);
    return reply instanceof Response ? adopt(reply, headers) : send(exchange, reply, headers, moment);
  }
}
