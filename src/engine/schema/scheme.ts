import type { Caller } from "./access.ts";
import type { Context, Fields } from "./context.ts";
import type { Problem } from "./problem.ts";

/**
 * One way to tell who is calling.
 *
 * @example
 * const header: Scheme = {
 *   name: "header",
 *   authenticate: ({ request }) => staff.get(request.headers.get("x-staff-token")),
 * };
 */
export interface Scheme {
  name: string;
  /**
   * The caller, or undefined when the request has no credentials of this kind. Throws an
   * `unauthorized` problem when it has and they are wrong.
   */
  authenticate(context: Context): Caller | undefined | Promise<Caller | undefined>;
  /** Promises that `authenticate` does nothing for a request with no `Authorization`, so it need not be asked. */
  needsAuthorization?: boolean;
  /** `WWW-Authenticate` values for a 401, or for a 403 whose `error` is `insufficient_scope`. */
  challenge?(context: Context, problem: Problem): string[] | Promise<string[]>;
  /** An OpenAPI security scheme object. */
  describe?(root: string): Fields;
}
