import type { MiddlewareHandler } from "hono";
import type { Caller } from "./access.ts";
import type { Database, DrizzleDatabase } from "./database.ts";
import type { FileStore } from "./file-store.ts";
import type { InferFields } from "./inferred.ts";

export type Fields = Record<string, unknown>;

/** A record as one caller may see it. */
export interface Entry<T = Fields> {
  /** The record's key, as text. */
  key: string;
  fields: T;
  /** The related records that were asked for; a to-one relation has none or one. */
  related: Record<string, Entry[]>;
}

export interface Warning {
  where: string;
  message: string;
}

export interface Changes {
  /** Undefined if there is no cache, and so nothing should be kept. */
  mark: string | undefined;
  /** The keys of a resource's records that changed, came or went. Undefined if anything may have changed. */
  changed: ((resource: string) => string[]) | undefined;
}

/** What a scheme, a hook or a handler knows of the request. */
export interface Context {
  readonly request: Request;
  readonly url: URL;
  /** The values of the path's `:parameters`. */
  readonly params: Record<string, string>;
  readonly caller: Caller;
  readonly version: number;
  /** The application's public URL, with no trailing slash. */
  readonly root: string;
  /** `root`, and the version if the path gave one: what links start with. */
  readonly base: string;
  /** The media type that was negotiated for the reply. */
  readonly mediaType: string;
  /** The client's network address, or "unknown". */
  readonly address: string;
  readonly database: Database;
  /** Drizzle's query builder over `database`. Access rules do not apply to it. */
  readonly db: DrizzleDatabase;
  readonly files: FileStore;
  /**
   * Every record of a resource that the caller may read and that a query string selects, unpaged.
   *
   * @example await context.records("book", "year[gte]=2000&sort=title&zoom=authors")
   */
  records<T = Fields>(resource: string, query?: string | URLSearchParams): Promise<Entry<T>[]>;
  /** Given the resource itself in place of its name, the entries have its types. */
  records<Declared extends { kind: "resource"; name: string }>(
    resource: Declared,
    query?: string | URLSearchParams,
  ): Promise<Entry<InferFields<Declared>>[]>;
  /**
   * `database` and `db` for SQL that reads only these resources' tables. A reply with `cache: "precise"`
   * then depends on them, and not on everything.
   *
   * @example await context.reading("book").db.select({ total: count() }).from(books)
   */
  reading(...resources: string[]): Pick<Context, "database" | "db">;
  /** The public changes after a mark that this gave before. Call it before you read what you will keep with the new mark. */
  changesSince(mark: string | undefined): Promise<Changes>;
  /** Copies of entries that `records` gave without `lang`, as it would have given them with it. */
  translated<T>(resource: string, entries: Entry<T>[], lang: string): Entry<T>[];
  /** Formats a record as HAL, to embed in an action's reply. */
  hal(resource: string, entry: Entry<object>): Fields;
  /** The whole body, or a 413 problem as soon as it passes `limit` bytes. */
  bytes(limit: number): Promise<Uint8Array<ArrayBuffer>>;
  /** Says what an action will give if its write commits, so that a retry gets that even after a crash. */
  willReply(result: object): void;
  /** Calls `load` once for this request, however many records it writes, and again if the write is retried. */
  once<T>(load: (context: Context) => Promise<T>): Promise<T>;
}

/** What a middleware finds in `c.var`. */
export interface HallwayEnv {
  Variables: { caller: Caller; context: Context };
}

export interface WithMiddleware {
  /** Hono middleware. It runs after authentication and authorisation, and before the cache. */
  middleware?: readonly MiddlewareHandler<HallwayEnv>[];
}
