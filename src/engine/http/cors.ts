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
];

/** Not `hono/cors`, which answers every OPTIONS itself, preflight or not. */
export class Cors {
  /** What replies vary by, beyond their own. */
  readonly vary: string;
  readonly #options: CorsOptions;
  readonly #origins: readonly string[] | undefined;
  readonly #exposed: string;

  constructor(options: CorsOptions = {}) {
    this.#options = options;
    this.#origins = options.origins === "*" ? undefined : options.origins;
    this.#exposed = [...EXPOSED, ...(options.exposedHeaders ?? [])].join(", ");
    this.vary = this.#origins ? ", Origin" : "";
  }

  /** Whether an origin is one of those that are trusted with credentials. */
  lists(origin: string | null): origin is string {
    return origin !== null && this.#origins?.includes(origin) === true;
  }

  add(request: Request, headers: HeaderList): void {
    if (this.#origins) {
      const origin = request.headers.get("origin");
      if (!this.lists(origin)) return;
      headers["access-control-allow-origin"] = origin;
      headers["access-control-allow-credentials"] = "true";
    } else {
      headers["access-control-allow-origin"] = "*";
    }
    headers["access-control-expose-headers"] = this.#exposed;
  }

  /** The answer to a preflight, or undefined for a plain OPTIONS. */
  preflight({ headers }: Request, allow: string): HeaderList | undefined {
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
