import type { ErrorHandler, Hono, Context as HonoContext } from "hono";
import type { HTTPException } from "hono/http-exception";
import type { BlankEnv } from "hono/types";
import { Problem, statusTitle } from "../schema/problem.ts";
import { asProblem } from "../storage/index.ts";
import { findChallenges } from "./middleware/auth.ts";
import { findHostProblem } from "./middleware/check-request.ts";
import { head } from "./middleware/head.ts";
import { requestLog } from "./middleware/request-log.ts";
import { requestPath } from "./origin.ts";
import type { AppState, EngineContext, RequestContext } from "./request-context.ts";
import { commonHeaders, withDefaultHeaders } from "./send.ts";

/** When an error takes the place of a reply, Hono copies that reply's headers. These would be untrue. */
const SUCCESS_HEADERS = ["cache-control", "content-length", "content-encoding", "etag", "location", "link"];

/** Not `instanceof`, since the application may have another copy of Hono. */
const isHttpException = (error: Error): error is HTTPException => "getResponse" in error;

async function sendProblem(context: RequestContext, problem: Problem): Promise<Response> {
  const { status } = problem;
  const headers = new Headers({
    ...commonHeaders(context),
    "cache-control": "no-store",
    "content-type": "application/problem+json",
    ...problem.headers,
  });
  // A scheme may need the database for its challenge. If that fails, the refusal is still sent.
  for (const challenge of await findChallenges(context, problem).catch(() => []))
    headers.append("www-authenticate", challenge);
  const body = {
    type: problem.type ?? `${context.root}/problems/${problem.kind}`,
    title: problem.title,
    status,
    detail: problem.message,
    instance: requestPath(context.request),
    ...(status >= 500 && { request_id: context.id }),
    ...problem.members,
  };
  return new Response(JSON.stringify(body), { status, headers });
}

async function sendError(context: RequestContext, error: Error): Promise<Response> {
  if (!isHttpException(error)) {
    const problem = asProblem(error);
    if (problem.status >= 500) context.failure = problem.cause ?? problem.message;
    return sendProblem(context, problem);
  }
  const { status, message, res } = error;
  if (status >= 500) context.failure = error;
  if (!res && status >= 400) return sendProblem(context, new Problem(status, message || statusTitle(status)));
  return withDefaultHeaders(error.getResponse(), { ...commonHeaders(context), "cache-control": "no-store" });
}

/** Sends whatever was thrown as problem details, and keeps the cause of a server's failure for the log. */
export function problemResponse(state: AppState): (error: Error, c: HonoContext) => Promise<Response> {
  const logUnrouted = requestLog(state);
  return async (error, honoContext) => {
    const c = honoContext as EngineContext;
    if (c.finalized) for (const name of SUCCESS_HEADERS) c.header(name, undefined);
    if (c.requestContext) return sendError(c.requestContext, error);
    // No route of the engine's matched, so the steps that every reply needs have not run.
    await logUnrouted(c, async () => {
      await head(c, async () => {
        const context = c.requestContext;
        c.res = await sendError(context, findHostProblem(context) ?? error);
      });
    });
    return c.res;
  };
}

/**
 * An `onError` for the app's user. Their handler gets the errors of the routes that they add, and
 * cannot turn the engine's 401 or 404 into a 500.
 */
export function answerOwnErrorsFirst(
  { onError }: Hono,
  engineHandler: ErrorHandler<BlankEnv>,
): Hono["onError"] {
  return (userHandler) =>
    onError((error, c: HonoContext) => ("requestContext" in c ? engineHandler : userHandler)(error, c));
}
