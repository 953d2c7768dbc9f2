import type { Context as HonoContext, MiddlewareHandler } from "hono";
import type { ApiVersion, Endpoint, Handler, Reply } from "../formats/endpoint.ts";
import { halRecord } from "../formats/hal.ts";
import { parseLanguages } from "../query/language.ts";
import { parseQuery } from "../query/parse.ts";
import type { Query } from "../query/query.ts";
import { translate } from "../records/translations.ts";
import { type Caller, GUEST } from "../schema/access.ts";
import type { Changes, Context, Entry, Fields, HallwayEnv } from "../schema/context.ts";
import type { BatchHook, Database, DrizzleDatabase } from "../schema/database.ts";
import type { FileStore } from "../schema/file-store.ts";
import type { Model } from "../schema/model.ts";
import { toPlainEntry } from "../storage/entry.ts";
import {
  type Dependencies,
  drizzleOf,
  type LastChange,
  logName,
  readChangesSince,
  storeFor,
} from "../storage/index.ts";
import { announce, ObservedDatabase } from "../storage/observed-database.ts";
import type { Awaitable } from "./and-then.ts";
import { readBytes } from "./body.ts";
import type { Cors } from "./cors.ts";
import type { AppOptions } from "./options.ts";
import { FALLBACK_ORIGIN, forwardedOrigin, lastForwarded, requestOrigin } from "./origin.ts";
import type { RenderedReply } from "./rendered-reply.ts";

/** What all of an app's requests share. */
export interface AppState {
  options: AppOptions;
  database: Database;
  cors: Cors;
  apiVersions: ApiVersion[];
}

/** The state of each app that `createApp` has made. */
export const stateOf = new WeakMap<object, AppState>();

/**
 * The engine's middleware pass what they learn to each other in the `RequestContext`. It is a property
 * and no variable of Hono's, because those cost each request a map, and each use a closure.
 */
export type EngineContext = HonoContext<HallwayEnv> & { requestContext: RequestContext };

/** Hono middleware that makes a promise only if it has something to wait for. */
export type Middleware = (c: EngineContext, next: () => Awaitable<unknown>) => Awaitable<unknown>;

export interface RouteHandler extends Handler {
  run(context: RequestContext): Promise<Reply | Response>;
}

export interface RouteEndpoint extends Endpoint<RouteHandler> {
  /** The user's middleware, in the order in which it runs. */
  middleware: readonly MiddlewareHandler<HallwayEnv>[];
}

/** What is known of a request as soon as the router has matched it. */
export interface RouteMatch {
  id: string;
  request: Request;
  env: unknown;
  readParams(): Record<string, string>;
  /** The path that the app is mounted under. */
  mount: string;
  /** The version in the path, if there is one. */
  pathVersion: number | undefined;
}

/** The state of one request. Users see the part of it that `Context` declares. */
export class RequestContext implements Context {
  readonly app: AppState;
  readonly match: RouteMatch;
  readonly id: string;
  readonly root: string;
  /** Undefined when the request's `Host` is missing or malformed. */
  readonly origin: string | undefined;
  /** The query string, without its `?`. */
  search: string;
  /** Whether the method is GET or HEAD. */
  readonly isRead: boolean;
  request: Request;

  // The middleware fill these in, in this order.
  apiVersion: ApiVersion;
  endpoint!: RouteEndpoint;
  handler!: RouteHandler;
  mediaType = "";
  /** Whom the credentials belong to. */
  authenticated: Caller = GUEST;
  /** Whom the handler runs as, which is a guest when the credentials lack the scope. */
  caller: Caller = GUEST;
  lastChange: LastChange | undefined;
  /** What the handler gave, unless that was a `Response`. */
  reply: Reply | undefined;
  /** The handler's reply, while the user's middleware may still change it. */
  unsentReply: RenderedReply | undefined;
  /** What went wrong on the server, for the log. */
  failure: unknown;
  /** The languages whose translations were read, for `Content-Language`. */
  languages: Set<string> | undefined;
  /** What the handler has read so far, while it renders a reply for the cache. */
  dependencies: Dependencies | undefined;

  #observed: ObservedDatabase | undefined;
  #url: URL | undefined;
  #params: Record<string, string> | undefined;
  #loaded: Map<unknown, Promise<unknown>> | undefined;

  constructor(app: AppState, apiVersion: ApiVersion, match: RouteMatch) {
    const { request } = match;
    const { publicUrl, trustProxy } = app.options;
    this.app = app;
    this.apiVersion = apiVersion;
    this.match = match;
    this.id = match.id;
    this.request = request;
    this.isRead = request.method === "GET" || request.method === "HEAD";
    this.origin = requestOrigin(request);
    const origin = this.origin ?? FALLBACK_ORIGIN;
    this.root =
      publicUrl?.replace(/\/+$/, "") ??
      (trustProxy ? forwardedOrigin(origin, request) : origin) + match.mount;
    const queryStart = request.url.indexOf("?");
    this.search = queryStart < 0 ? "" : request.url.slice(queryStart + 1);
  }

  get url(): URL {
    this.#url ??= new URL(this.origin ? this.request.url : FALLBACK_ORIGIN + this.request.url);
    return this.#url;
  }

  get params(): Record<string, string> {
    this.#params ??= this.match.readParams();
    return this.#params;
  }

  get version(): number {
    return this.apiVersion.version;
  }

  /** A version chosen by media type is in the links too, so that following one keeps it. */
  get base(): string {
    const { api, version, isDefault } = this.apiVersion;
    const isImplied = isDefault && this.match.pathVersion === undefined;
    return isImplied ? this.root + api.path : `${this.root}${api.path}/v${version}`;
  }

  get address(): string {
    const { trustProxy, address } = this.app.options;
    const forwarded =
      trustProxy === true ? lastForwarded(this.request.headers.get("x-forwarded-for")) : undefined;
    return forwarded ?? address?.(this.match.request, this.match.env) ?? "unknown";
  }

  get database(): Database {
    this.dependencies?.addEverything();
    return this.#observed ?? this.app.database;
  }

  reading(...resources: string[]): Pick<Context, "database" | "db"> {
    const { dependencies } = this;
    if (!dependencies) return this;
    for (const name of resources) dependencies.addResource(this.apiVersion.models.get(name));
    this.dependencies = undefined;
    const { database, db } = this;
    this.dependencies = dependencies;
    return { database, db };
  }

  async changesSince(since: string | undefined): Promise<Changes> {
    if (this.app.options.cache === false || !this.apiVersion.cacheable)
      return { mark: undefined, changed: undefined };
    const { mark, changed } = await readChangesSince(this.database, since);
    return { mark, changed: changed && ((name) => changed.get(logName(this.model(name))) ?? []) };
  }

  /** Gives the request another query string. */
  replaceSearch(search: string): void {
    const url = new URL(this.url);
    url.search = search && `?${search}`;
    this.request = new Request(url.href, { method: this.request.method, headers: this.request.headers });
    this.search = search;
    this.#url = url;
  }

  get db(): DrizzleDatabase {
    return drizzleOf(this.database);
  }

  get hasFiles(): boolean {
    return this.app.options.files !== undefined;
  }

  get files(): FileStore {
    const { files } = this.app.options;
    this.dependencies?.addEverything();
    if (!files) throw new Error("createApp needs the option files for file fields");
    return files;
  }

  onBatch(hook: BatchHook): void {
    this.#observed ??= new ObservedDatabase(this.app.database);
    this.#observed.hooks.push(hook);
  }

  willReply(result: object): void {
    announce(this.database, { result });
  }

  /** The same request as if another caller had made it. */
  as(caller: Caller): RequestContext {
    return Object.assign(new RequestContext(this.app, this.apiVersion, this.match), {
      caller,
      request: this.request,
      mediaType: this.mediaType,
      dependencies: this.dependencies,
    });
  }

  model(name: string): Model {
    const model = this.apiVersion.models.get(name);
    if (!model) throw new Error(`There is no resource "${name}"`);
    return model;
  }

  async records<T>(
    resource: string | { name: string },
    text: string | URLSearchParams = "",
  ): Promise<Entry<T>[]> {
    const model = this.model(typeof resource === "string" ? resource : resource.name);
    const query = parseQuery(model, this.caller, String(text));
    const everything = { ...query, after: undefined, page: 1, pageSize: Number.POSITIVE_INFINITY };
    const { entries } = await storeFor(model).page(model, this, everything);
    return (this.translate(model, entries, query) ?? entries.map(toPlainEntry)) as Entry<T>[];
  }

  translated<T>(resource: string, entries: Entry<T>[], lang: string): Entry<T>[] {
    const languages = parseLanguages(lang);
    return (this.translate(this.model(resource), entries as Entry[], { languages }) ?? entries) as Entry<T>[];
  }

  /** Copies of some entries in the language that a query asks for, if it asks for one. */
  translate(model: Model, entries: Entry[], { languages }: Pick<Query, "languages">): Entry[] | undefined {
    if (!languages) return undefined;
    this.languages ??= new Set();
    const used = this.languages;
    return entries.map((entry) => translate(model, entry, languages, used));
  }

  hal(resource: string, entry: Entry<object>): Fields {
    return JSON.parse(halRecord(this, this.model(resource), entry as Entry));
  }

  bytes(limit: number): Promise<Uint8Array<ArrayBuffer>> {
    return readBytes(this.request, limit);
  }

  once<T>(load: (context: Context) => Promise<T>): Promise<T> {
    // A middleware may have loaded it, before the handler's reads were noted.
    if (this.#loaded?.has(load)) this.dependencies?.addEverything();
    this.#loaded ??= new Map();
    if (!this.#loaded.has(load)) this.#loaded.set(load, load(this));
    return this.#loaded.get(load) as Promise<T>;
  }

  /** Makes `once` load again, for a write that is being retried. */
  forget(): void {
    this.#loaded = undefined;
  }
}
