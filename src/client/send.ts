import { PROBLEMS, Problem, type ProblemKind } from "../engine/schema/problem.ts";
import type { ClientOptions } from "./types.ts";

/** The reply's JSON, or undefined if it has no body. Throws a `Problem` for an error status. */
export type Send = <T>(method: string, url: string, body?: unknown) => Promise<T>;

/** A proxy may answer with a page of its own, so the body need not be problem details. */
async function readProblem(response: Response): Promise<Problem> {
  const body: Record<string, unknown> = Object(await response.json().catch(() => ({})));
  const { type = "about:blank", title, status: _status, detail, ...members } = body;
  const kind = String(type).split("/problems/").at(-1) as ProblemKind;
  const isKnownKind = PROBLEMS[kind]?.[0] === response.status;
  const headers: Record<string, string> = {};
  response.headers.forEach((value, name) => {
    headers[name] = value;
  });
  return new Problem(
    isKnownKind ? kind : response.status,
    String(detail ?? `The server answered ${response.status}`),
    {
      type: String(type),
      ...(typeof title === "string" && { title }),
      members,
      headers,
    },
  );
}

export function createSender({
  token,
  headers,
  fetch: send = (request) => fetch(request),
}: ClientOptions): Send {
  return async <T>(method: string, url: string, body?: unknown): Promise<T> => {
    const request = new Request(url, { method, headers: headers ?? {}, body: JSON.stringify(body) ?? null });
    const bearer = typeof token === "function" ? await token() : token;
    if (bearer) request.headers.set("authorization", `Bearer ${bearer}`);
    if (body !== undefined) request.headers.set("content-type", "application/json");
    if (!request.headers.has("accept")) request.headers.set("accept", "application/hal+json");
    const response = await send(request);
    if (response.status >= 400) throw await readProblem(response);
    return (response.status === 204 ? undefined : await response.json()) as T;
  };
}
