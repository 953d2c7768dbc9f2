import { Problem } from "../../schema/problem.ts";
import { findVersion } from "../accept.ts";
import type { Middleware } from "../request-context.ts";
import type { Route } from "../router.ts";

/** Picks the version that `Accept` names, or else `Content-Type`, or else the path, or else the default. */
export function selectVersion({ versions, pathVersion }: Route): Middleware {
  const exists = (version: number): boolean => versions.has(version);
  return (c, next) => {
    const context = c.get("requestContext");
    const { headers } = context.request;
    const { name } = context.apiVersion.api;
    const version =
      findVersion(headers.get("accept"), name, exists) ??
      (context.isRead ? undefined : findVersion(headers.get("content-type"), name, exists)) ??
      pathVersion ??
      context.version;
    const selected = versions.get(version);
    if (!selected) {
      const known = [...versions.keys()].join(", ");
      throw new Problem("not-found", `There is no version ${version}. Known: ${known}`);
    }
    context.apiVersion = selected.apiVersion;
    context.endpoint = selected.endpoint;
    return next();
  };
}
