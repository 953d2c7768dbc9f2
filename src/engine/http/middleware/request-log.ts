import type { ApiVersion } from "../../formats/endpoint.ts";
import { andThen } from "../and-then.ts";
import type { LogEntry } from "../options.ts";
import { mountPath, requestPath } from "../origin.ts";
import { type AppState, type Middleware, RequestContext } from "../request-context.ts";
import type { Route } from "../router.ts";

let idPrefix: string | undefined;
let requestCount = 0;

export function nextRequestId(): string {
  // Workers give no random values until a request is being served.
  idPrefix ??= crypto.randomUUID().slice(0, 9);
  // Not decimal, because the runtime keeps such conversions in a cache, which costs more than it saves here.
  return idPrefix + (++requestCount).toString(36);
}

/** Gives the request its id and its `RequestContext`, and logs it once it has a response. */
export function requestLog(state: AppState, route?: Route): Middleware {
  const [first] = route?.versions.values() ?? [];
  const defaultVersion = first?.apiVersion ?? (state.apiVersions[0] as ApiVersion);
  const depth = route && route.path.split("/").length - 1;
  return (c, next) => {
    const started = performance.now();
    const request = c.req.raw;
    const path = requestPath(request);
    const context = new RequestContext(state, defaultVersion, {
      id: nextRequestId(),
      request,
      env: c.env,
      readParams: () => c.req.param(),
      mount: depth === undefined ? "" : mountPath(path, depth),
      pathVersion: route?.pathVersion,
    });
    c.requestContext = context;
    return andThen(next(), () => {
      const milliseconds = performance.now() - started;
      const { id, failure: error } = context;
      state.options.log?.({ id, method: request.method, path, status: c.res.status, milliseconds, error });
    });
  };
}

/** The default log, which prints only the server's failures. */
export function logFailure({ id, method, path, status, error }: LogEntry): void {
  if (error === undefined) return;
  const stack = error instanceof Error ? error.stack : undefined;
  // Drivers leave the message out of some stacks.
  const text = stack?.includes(String(error)) ? stack : [String(error), stack ?? ""].join("\n").trim();
  console.error(`${method} ${path} ${status} (request ${id}): ${text}`);
}
