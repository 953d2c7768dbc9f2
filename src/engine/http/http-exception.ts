import type { HTTPException } from "hono/http-exception";
import { PROBLEMS, type Problem, type ProblemKind, TITLES } from "../schema/problem.ts";

/** What a reply tells of an error. A status that no kind of problem has is of the type `about:blank`. */
export interface ProblemDetails extends Pick<Problem, "message" | "members" | "headers" | "cause"> {
  kind: ProblemKind | undefined;
  status: number;
}

const OTHER_TITLES = {
  402: "Payment Required",
  410: "Gone",
  411: "Length Required",
  423: "Locked",
  428: "Precondition Required",
  451: "Unavailable For Legal Reasons",
  501: "Not Implemented",
  502: "Bad Gateway",
  504: "Gateway Timeout",
};

export function titleOf(status: number): string {
  const titles: Record<number, string> = { ...TITLES, ...OTHER_TITLES };
  return titles[status] ?? (status < 500 ? "Client Error" : "Server Error");
}

/** Hono's own test, which holds even when the application has another copy of Hono. */
export const isHttpException = (error: unknown): error is HTTPException =>
  error instanceof Error && "getResponse" in error;

export function detailsOf(exception: HTTPException): ProblemDetails {
  const { status, message } = exception;
  const kind =
    status === 422
      ? "unprocessable"
      : (Object.keys(PROBLEMS) as ProblemKind[]).find((each) => PROBLEMS[each][0] === status);
  return { kind, status, message: message || titleOf(status), members: {}, headers: {}, cause: exception };
}
