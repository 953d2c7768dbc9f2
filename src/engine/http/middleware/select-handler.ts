import { type Endpoint, handlersOf } from "../../formats/endpoint.ts";
import type { Method } from "../../schema/action.ts";
import { Problem } from "../../schema/problem.ts";
import type { Middleware } from "../request-context.ts";
import { commonHeaders } from "../send.ts";

function allowHeader(endpoint: Endpoint): string {
  const methods = handlersOf(endpoint).flatMap(([method]) => (method === "GET" ? ["GET", "HEAD"] : method));
  return [...methods, "OPTIONS"].join(", ");
}

/** Picks the endpoint's handler for the request's method. It answers OPTIONS itself, with no need of credentials. */
export const selectHandler: Middleware = (c, next) => {
  const context = c.get("requestContext");
  const { request, endpoint } = context;
  const method = context.isRead ? "GET" : request.method;
  const handler = Object.hasOwn(endpoint.handlers, method) && endpoint.handlers[method as Method];
  if (handler) {
    context.handler = handler;
    return next();
  }
  const allow = allowHeader(endpoint);
  if (method !== "OPTIONS") {
    const detail = `${method} is not allowed here. Allowed: ${allow}`;
    throw new Problem("method-not-allowed", detail, { headers: { allow } });
  }
  const preflight = context.app.cors.preflightHeaders(request, allow);
  const headers = { ...commonHeaders(context), allow, ...preflight };
  return new Response(null, { status: preflight ? 204 : 200, headers });
};
