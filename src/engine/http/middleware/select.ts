import { type Endpoint, handlersOf } from "../../formats/endpoint.ts";
import type { Method } from "../../schema/action.ts";
import { Problem } from "../../schema/problem.ts";
import { chooseMediaType, findVersion } from "../accept.ts";
import type { Middleware } from "../request-context.ts";
import type { Route } from "../router.ts";
import { commonHeaders } from "../send.ts";

/** Picks the version that `Accept` names, or else `Content-Type`, or else the path, or else the default. */
export function selectVersion({ versions, pathVersion }: Route): Middleware {
  const exists = (version: number): boolean => versions.has(version);
  const [first] = versions.values();
  // The API's default, which may be a version that lacks this route.
  const [defaultVersion = 1] = Object.keys(first?.apiVersion.api.versions ?? {}).map(Number);
  return (c, next) => {
    const context = c.requestContext;
    const { headers } = context.request;
    const { api } = context.apiVersion;
    const { name } = api;
    const version =
      findVersion(headers.get("accept"), name, exists) ??
      (context.isRead ? undefined : findVersion(headers.get("content-type"), name, exists)) ??
      pathVersion ??
      defaultVersion;
    const selected = versions.get(version);
    if (!selected) {
      const known = [...versions.keys()].join(", ");
      const detail = Object.hasOwn(api.versions, version)
        ? `Version ${version} has no such route. The versions that have it: ${known}`
        : `There is no version ${version}. Known: ${known}`;
      throw new Problem("not-found", detail);
    }
    context.apiVersion = selected.apiVersion;
    context.endpoint = selected.endpoint;
    return next();
  };
}

function allowHeader(endpoint: Endpoint): string {
  const methods = handlersOf(endpoint).flatMap(([method]) => (method === "GET" ? ["GET", "HEAD"] : method));
  return [...methods, "OPTIONS"].join(", ");
}

/** Picks the method's handler and the reply's media type. It answers OPTIONS itself, with no need of credentials. */
export const selectHandler: Middleware = (c, next) => {
  const context = c.requestContext;
  const { request, endpoint } = context;
  const method = context.isRead ? "GET" : request.method;
  const handler = Object.hasOwn(endpoint.handlers, method) && endpoint.handlers[method as Method];
  if (handler) {
    context.handler = handler;
    const { name } = context.apiVersion.api;
    context.mediaType = chooseMediaType(request.headers.get("accept"), handler.produces, name);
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
