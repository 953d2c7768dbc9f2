import { Problem } from "../../schema/problem.ts";
import type { Middleware, RequestContext } from "../request-context.ts";

export function findHostProblem({ origin, request }: RequestContext): Problem | undefined {
  const isMalformed = !origin && request.headers.get("host");
  return isMalformed ? new Problem("bad-request", "The Host header is malformed") : undefined;
}

/** If an earlier middleware has read the body, makes it readable again from the copy that Hono keeps. */
export const restoreBody: Middleware = (c, next) => {
  const context = c.requestContext;
  if (!context.request.bodyUsed) return next();
  const { url, method, headers, signal } = context.request;
  return c.req.arrayBuffer().then(
    (body) => {
      context.request = new Request(url, { method, headers: new Headers(headers), body, signal });
      context.request.headers.set("content-length", String(body.byteLength));
      return next();
    },
    () => {
      throw new Error(
        "A middleware has used up the body. Read it with c.req.json() or the like, not c.req.raw",
      );
    },
  );
};

/** Makes sure that later steps can build links from the request's host, and read its body. */
export const checkRequest: Middleware = (c, next) => {
  const problem = findHostProblem(c.requestContext);
  if (problem) throw problem;
  return restoreBody(c, next);
};
