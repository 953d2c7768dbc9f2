import { chooseMediaType } from "../accept.ts";
import type { Middleware } from "../request-context.ts";

/** Picks the reply's media type from those that the handler produces, or refuses with a 406. */
export const negotiate: Middleware = (c, next) => {
  const context = c.get("requestContext");
  const { request, handler, apiVersion } = context;
  context.mediaType = chooseMediaType(request.headers.get("accept"), handler.produces, apiVersion.api.name);
  return next();
};
