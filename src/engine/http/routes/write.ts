import { executeWrite, type WriteRequest, type WriteResult } from "../../records/write.ts";
import type { RequestContext } from "../request-context.ts";
import { checkUnmodifiedSince } from "../unmodified-since.ts";

/** Runs a write under the request's method and its `If-Unmodified-Since`. */
export const write = (
  context: RequestContext,
  request: Omit<WriteRequest, "method" | "checkPreconditions">,
): Promise<WriteResult> =>
  executeWrite(context, {
    ...request,
    method: context.request.method,
    checkPreconditions: (changes) => checkUnmodifiedSince(context, changes),
  });
