import type { Endpoint, Handler } from "../../formats/endpoint.ts";
import { anyone } from "../../schema/access.ts";

/** A public GET route of the engine's own. */
export function fixedEndpoint(
  service: string,
  path: string,
  get: Pick<Handler, "summary" | "produces" | "run"> & Partial<Handler>,
  listed = true,
): Endpoint {
  const handlers = { GET: { allows: anyone, scope: null, ...get } };
  return { path, service, description: get.summary, role: "action", listed, authenticate: true, handlers };
}
