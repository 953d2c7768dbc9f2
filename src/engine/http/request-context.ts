import type { ApiVersion } from "../formats/endpoint.ts";
import { halWriter } from "../formats/hal.ts";
import { parseQuery } from "../query/parse.ts";
import { type Caller, GUEST } from "../schema/access.ts";
import type { Context, Entry, Fields } from "../schema/context.ts";
import type { Database } from "../schema/database.ts";
import type { DrizzleDatabase } from "../schema/drizzle-database.ts";
import type { FileStore } from "../schema/file-store.ts";
import type { Model } from "../schema/model.ts";
import { toPlainEntry } from "../storage/entry.ts";
import { drizzleOf, storeOf } from "../storage/index.ts";
import { bytesOf } from "./body.ts";
import type { Cors } from "./cors.ts";
import type { AppOptions } from "./options.ts";
import { lastOf, NO_ORIGIN, ownOrigin, publicOrigin } from "./origin.ts";

/** What all of an app's requests share. */
export interface AppState {
  options: AppOptions;
  database: Database;
  cors: Cors;
  apiVersions: ApiVersion[];
}

/** Where in the app a request came in. */
export interface RouteMatch {
  request: Request;
  /** Hono's copy of the body, for when a host's middleware has read it already. */
  cachedBody?(): Promise<ArrayBuffer>;
  env: unknown;
  params: Record<string, string>;
  /** The path that the app is mounted under. */
  mount: string;
  /** The version in the path, if there is one. */
  pathVersion: number | undefined;
}

/** One request, as it is learnt more of on its way through the pipeline. */
export class RequestContext implements Context {
  readonly app: AppState;
  readonly match: RouteMatch;
  request: Request;
  readonly root: string;
  /** What the request was sent to. Undefined when its `Host` is missing or malformed. */
  readonly origin: string | undefined;
  /** The query string, without its `?`. */
  readonly search: string;
  apiVersion: ApiVersion;
  caller: Caller = GUEST;
  mediaType = "";
  /** What went wrong on the server, for the log. */
  failure: unknown;
  #url: URL | undefined;
  #loaded: Map<unknown, Promise<unknown>> | undefined;

  constructor(site: AppState, match: RouteMatch, apiVersion: ApiVersion) {
    const { request } = match;
    const { publicUrl, trustProxy } = site.options;
    const mark = request.url.indexOf("?");
    this.app = site;
    this.match = match;
    this.request = request;
    this.apiVersion = apiVersion;
    this.origin = ownOrigin(request);
    this.root =
      publicUrl?.replace(/\/+$/, "") ??
      publicOrigin(this.origin ?? NO_ORIGIN, request, trustProxy) + match.mount;
    this.search = mark < 0 ? "" : request.url.slice(mark + 1);
  }

  get url(): URL {
    this.#url ??= new URL(this.origin ? this.request.url : NO_ORIGIN + this.request.url);
    return this.#url;
  }

  get params(): Record<string, string> {
    return this.match.params;
  }

  get version(): number {
    return this.apiVersion.version;
  }

  /** A version chosen by media type is in the links too, so that following one keeps it. */
  get base(): string {
    const { api, version, isDefault } = this.apiVersion;
    const implied = isDefault && this.match.pathVersion === undefined;
    return implied ? this.root + api.path : `${this.root}${api.path}/v${version}`;
  }

  get address(): string {
    const { trustProxy, address } = this.app.options;
    const forwarded = trustProxy === true ? lastOf(this.request.headers.get("x-forwarded-for")) : undefined;
    return forwarded ?? address?.(this.match.request, this.match.env) ?? "unknown";
  }

  get database(): Database {
    return this.app.database;
  }

  get db(): DrizzleDatabase {
    return drizzleOf(this.app.database);
  }

  get files(): FileStore {
    const { files } = this.app.options;
    if (!files) throw new Error("createApp needs the option files for file fields");
    return files;
  }

  /** Makes the body readable again after a host's middleware has read it. */
  async restoreBody(): Promise<void> {
    const { url, method, headers, signal } = this.request;
    const body = await this.match.cachedBody?.().catch(() => undefined);
    if (!body)
      throw new Error(
        "A middleware has used up the body. Read it with c.req.json() or the like, not c.req.raw",
      );
    this.request = new Request(url, { method, headers: new Headers(headers), body, signal });
    this.request.headers.set("content-length", String(body.byteLength));
  }

  /** The same request, made by another caller. */
  as(caller: Caller): RequestContext {
    return Object.assign(new RequestContext(this.app, this.match, this.apiVersion), {
      caller,
      request: this.request,
      mediaType: this.mediaType,
    });
  }

  model(name: string): Model {
    const model = this.apiVersion.models.get(name);
    if (!model) throw new Error(`There is no resource "${name}"`);
    return model;
  }

  async records<T>(resource: string, text: string | URLSearchParams = ""): Promise<Entry<T>[]> {
    const model = this.model(resource);
    const query = parseQuery(model, this.caller, String(text));
    const everything = { ...query, after: undefined, page: 1, pageSize: Number.POSITIVE_INFINITY };
    return (await storeOf(model).page(model, this, everything)).entries.map(toPlainEntry) as Entry<T>[];
  }

  hal(resource: string, entry: Entry<object>): Fields {
    return JSON.parse(halWriter(this.model(resource), this.base, this.caller)(entry as Entry));
  }

  bytes(limit: number): Promise<Uint8Array<ArrayBuffer>> {
    return bytesOf(this.request, limit);
  }

  once<T>(load: (context: Context) => Promise<T>): Promise<T> {
    this.#loaded ??= new Map();
    if (!this.#loaded.has(load)) this.#loaded.set(load, load(this));
    return this.#loaded.get(load) as Promise<T>;
  }

  /** Makes `once` load again, for a write that is being retried. */
  forget(): void {
    this.#loaded = undefined;
  }
}
