import { type Caller, GUEST } from "../declare/access.ts";
import type { Context, Entry, Fields } from "../declare/context.ts";
import type { Model } from "../declare/model.ts";
import type { AppOptions } from "../declare/options.ts";
import type { FileStore } from "../files/file-store.ts";
import { parseQuery } from "../query/parse.ts";
import { halWriter } from "../render/hal.ts";
import { sourceOf } from "../store/commit.ts";
import type { Database } from "../store/database.ts";
import { plain } from "../store/view.ts";
import { bytesOf } from "./body.ts";
import type { Cors } from "./cors.ts";
import type { Edition } from "./endpoint.ts";
import { lastOf, NO_ORIGIN, ownOrigin, publicOrigin } from "./origin.ts";

/** What all of an app's requests share. */
export interface Site {
  options: AppOptions;
  database: Database;
  cors: Cors;
  editions: Edition[];
}

/** Where in the app a request came in. */
export interface Arrival {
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
export class Exchange implements Context {
  readonly site: Site;
  readonly arrival: Arrival;
  request: Request;
  readonly root: string;
  /** What the request was sent to. Undefined when its `Host` is missing or malformed. */
  readonly origin: string | undefined;
  /** The query string, without its `?`. */
  readonly search: string;
  edition: Edition;
  caller: Caller = GUEST;
  mediaType = "";
  /** What went wrong on the server, for the log. */
  failure: unknown;
  #url: URL | undefined;
  #loaded: Map<unknown, Promise<unknown>> | undefined;

  constructor(site: Site, arrival: Arrival, edition: Edition) {
    const { request } = arrival;
    const { publicUrl, trustProxy } = site.options;
    const mark = request.url.indexOf("?");
    this.site = site;
    this.arrival = arrival;
    this.request = request;
    this.edition = edition;
    this.origin = ownOrigin(request);
    this.root =
      publicUrl?.replace(/\/+$/, "") ??
      publicOrigin(this.origin ?? NO_ORIGIN, request, trustProxy) + arrival.mount;
    this.search = mark < 0 ? "" : request.url.slice(mark + 1);
  }

  get url(): URL {
    this.#url ??= new URL(this.origin ? this.request.url : NO_ORIGIN + this.request.url);
    return this.#url;
  }

  get params(): Record<string, string> {
    return this.arrival.params;
  }

  get version(): number {
    return this.edition.version;
  }

  /** A version chosen by media type is in the links too, so that following one keeps it. */
  get base(): string {
    const { api, version, isDefault } = this.edition;
    const implied = isDefault && this.arrival.pathVersion === undefined;
    return implied ? this.root + api.path : `${this.root}${api.path}/v${version}`;
  }

  get address(): string {
    const { trustProxy, address } = this.site.options;
    const forwarded = trustProxy === true ? lastOf(this.request.headers.get("x-forwarded-for")) : undefined;
    return forwarded ?? address?.(this.arrival.request, this.arrival.env) ?? "unknown";
  }

  get database(): Database {
    return this.site.database;
  }

  get files(): FileStore {
    const { files } = this.site.options;
    if (!files) throw new Error("createApp needs the option files for file fields");
    return files;
  }

  /** Makes the body readable again after a host's middleware has read it. */
  async restoreBody(): Promise<void> {
    const { url, method, headers, signal } = this.request;
    const body = await this.arrival.cachedBody?.().catch(() => undefined);
    if (!body)
      throw new Error(
        "A middleware has used up the body. Read it with c.req.json() or the like, not c.req.raw",
      );
    this.request = new Request(url, { method, headers: new Headers(headers), body, signal });
    this.request.headers.set("content-length", String(body.byteLength));
  }

  /** The same request, made by another caller. */
  as(caller: Caller): Exchange {
    return Object.assign(new Exchange(this.site, this.arrival, this.edition), {
      caller,
      request: this.request,
      mediaType: this.mediaType,
    });
  }

  model(name: string): Model {
    const model = this.edition.models.get(name);
    if (!model) throw new Error(`There is no resource "${name}"`);
    return model;
  }

  async records<T>(resource: string, text: string | URLSearchParams = ""): Promise<Entry<T>[]> {
    const model = this.model(resource);
    const query = parseQuery(model, this.caller, String(text));
    const everything = { ...query, after: undefined, page: 1, pageSize: Number.POSITIVE_INFINITY };
    return (await sourceOf(model).page(model, this, everything)).entries.map(plain) as Entry<T>[];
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
