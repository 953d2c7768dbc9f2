import { anyone } from "../../schema/access.ts";
import type { RouteEndpoint, RouteHandler } from "../request-context.ts";

/** A public GET route that every API has without declaring it. */
export function builtInEndpoint(
  service: string,
  path: string,
  get: Pick<RouteHandler, "summary" | "produces" | "run"> & Partial<RouteHandler>,
  listed = true,
): RouteEndpoint {
  return {
    path,
    service,
    description: get.summary,
    role: "action",
    listed,
    authenticate: true,
    middleware: [],
    handlers: { GET: { allows: anyone, scope: null, ...get } },
  };
}
