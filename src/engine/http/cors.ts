import type { CorsOptions } from "./options.ts";

export type HeaderList = Record<string, string>;

const EXPOSED = [
  "Location",
  "Link",
  "ETag",
  "Allow",
  "WWW-Authenticate",
  "Retry-After",
  "Content-Range",
  "Content-Disposition",
  "X-Request-Id",
  "Idempotent-Replayed",
];

/** `hono/cors` would answer every OPTIONS itself, and a plain OPTIONS must get the route's `Allow`. */
export class Cors {
  /** The `Vary` header of every reply, which names `Origin` only if the reply depends on it. */
  readonly vary: string;
  readonly #options: CorsOptions;
  readonly #origins: readonly string[] | undefined;
  readonly #exposed: string;

  constructor(options: CorsOptions = {}) {
    this.#options = options;
    this.#origins = options.origins === "*" ? undefined : options.origins;
    this.#exposed = [...EXPOSED, ...(options.exposedHeaders ?? [])].join(", ");
    this.vary = `Accept, Accept-Encoding, Authorization${this.#origins ? ", Origin" : ""}`;
  }

  /** Whether pages of an origin may send credentials. */
  isTrusted(origin: string | null): origin is string {
    return origin !== null && this.#origins?.includes(origin) === true;
  }

  /** `*`, or the request's origin if it is trusted. */
  allowedOrigin(request: Request): string | undefined {
    if (!this.#origins) return "*";
    const origin = request.headers.get("origin");
    return this.isTrusted(origin) ? origin : undefined;
  }

  addHeaders(request: Request, headers: HeaderList): void {
    const origin = this.allowedOrigin(request);
    if (origin === undefined) return;
    headers["access-control-allow-origin"] = origin;
    if (this.#origins) headers["access-control-allow-credentials"] = "true";
    headers["access-control-expose-headers"] = this.#exposed;
  }

  /** Undefined for an OPTIONS request that is not a preflight. */
  preflightHeaders({ headers }: Request, allow: string): HeaderList | undefined {
    if (!headers.has("origin") || !headers.has("access-control-request-method")) return undefined;
    const { methods, headers: allowed, maxAge = 7200 } = this.#options;
    return {
      "access-control-allow-methods": methods?.join(", ") ?? allow,
      "access-control-allow-headers":
        allowed?.join(", ") ?? headers.get("access-control-request-headers") ?? "Authorization, Content-Type",
      "access-control-max-age": String(maxAge),
      vary: "Origin, Access-Control-Request-Headers",
    };
  }
}
