import type { OpenApi } from "../formats/descriptions/document.ts";
import type { Api } from "../schema/api.ts";
import type { Database } from "../schema/database.ts";
import type { FileStore } from "../schema/file-store.ts";

export interface CorsOptions {
  /** `*` allows any origin, without credentials. A list is echoed, with credentials. */
  origins?: "*" | readonly string[];
  methods?: readonly string[];
  /** The request headers to allow. By default, those that the preflight asks for. */
  headers?: readonly string[];
  /** Reply headers to expose besides the engine's own. */
  exposedHeaders?: readonly string[];
  /** For how many seconds a browser may reuse the answer to a preflight. */
  maxAge?: number;
}

/** One request, for a log. It holds no query string, header or body, so it cannot leak a secret. */
export interface LogEntry {
  /** Also in the reply, as `X-Request-Id`. */
  id: string;
  method: string;
  path: string;
  status: number;
  milliseconds: number;
  /** The cause of a 5xx, or what an `after` hook threw. */
  error?: unknown;
}

export interface AppOptions {
  apis: readonly Api[];
  database: Database;
  /** Needed by file fields. */
  files?: FileStore;
  /** Runs before migrations change an existing database. If it throws, they do not run. */
  beforeMigrating?(): Promise<void>;
  /** What links start with. By default, the request's origin. */
  publicUrl?: string;
  /** Believe `X-Forwarded-For`, `-Proto` and `-Host`; with "links", only the last two. */
  trustProxy?: boolean | "links";
  /** The peer's address. `env` is the second argument that the runtime gives to `fetch`. */
  address?(request: Request, env: unknown): string | undefined;
  cors?: CorsOptions;
  /** False turns off the cache of guests' replies. */
  cache?: boolean;
  /** For how many seconds a CDN or a proxy may keep guests' replies. By default it may not. */
  edgeCache?: number | undefined;
  /** Formats for `/api-tools/documentation` by media type, made from the OpenAPI document. "text/html" replaces the built-in page. */
  descriptions?: Record<string, (document: OpenApi) => string | Promise<string>>;
  /** False leaves the plugins' jobs to `app.scheduler`, or to another process, in place of a timer. */
  timer?: boolean;
  /** For an app that is built again while it runs: gives the one that is up to date, which open streams move to. */
  current?(): Promise<object>;
  log?(entry: LogEntry): void;
}
