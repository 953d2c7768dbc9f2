import { type Reply, takesLang } from "../../formats/endpoint.ts";
import { JSON_TYPE } from "../../formats/media-types.ts";
import { parseLanguages } from "../../query/language.ts";
import { unknownName } from "../../query/names.ts";
import { anyone } from "../../schema/access.ts";
import type { Action, ActionMethod, Method } from "../../schema/action.ts";
import type { Warning } from "../../schema/context.ts";
import { Gzipped } from "../../schema/gzipped.ts";
import type { Model } from "../../schema/model.ts";
import { Problem } from "../../schema/problem.ts";
import { isObject } from "../../schema/valibot.ts";
import { ValidationResult } from "../../validation/result.ts";
import { readPayload } from "../payload.ts";
import type { RequestContext, RouteEndpoint, RouteHandler } from "../request-context.ts";
import { withDefaultHeaders } from "../send.ts";
import { shownOnce } from "./secrets.ts";

const METHODS = { get: "GET", post: "POST", put: "PUT", patch: "PATCH", delete: "DELETE" } as const;

/** A strict version refuses a query parameter that the route does not take. Any read may name a language. */
export function checkParameters(
  { apiVersion, search, isRead, handler }: RequestContext,
  known: string[],
): void {
  const isStrict = apiVersion.style === "strict";
  if (search === "" || !(isStrict || search.includes("lang"))) return;
  for (const [name, value] of new URLSearchParams(search)) {
    if (name === "lang" && isRead && takesLang(handler, apiVersion)) parseLanguages(value);
    else if (isStrict && !known.includes(name.replace(/\[.*/, "")))
      throw unknownName("parameter", name, known);
  }
}

async function readInput(
  context: RequestContext,
  { input }: ActionMethod<unknown>,
  warnings: Warning[],
): Promise<unknown> {
  if (!input) return undefined;
  const { value, form } = await readPayload(context.request);
  if (Array.isArray(value) && input.type !== "array")
    throw new Problem("bad-request", "The body must be an object, not a list");
  const validation = new ValidationResult(context.apiVersion.style, context.request.method, form);
  const output = validation.read(input, value, []);
  validation.throwIfInvalid();
  warnings.push(...validation.warnings);
  return output;
}

/** Tells the client what was ignored in its input, if the reply is a plain object with room for that. */
function withWarnings(result: unknown, warnings: Warning[]): unknown {
  if (warnings.length === 0 || !isObject(result) || "toJSON" in result) return result;
  return { ...result, warnings: [result.warnings ?? [], warnings].flat() };
}

function toReply(declared: ActionMethod<unknown>, result: unknown, warnings: Warning[]): Reply {
  const { headers, reveals } = declared;
  if (result === undefined) return { status: 204, headers };
  const body = typeof result === "string" ? result : JSON.stringify(withWarnings(result, warnings));
  if (!reveals) return { body, headers };
  async function withoutSecrets(): Promise<Reply> {
    const members = isObject(result) ? Object.entries(JSON.parse(body)) : [];
    const rest = Object.fromEntries(members.filter(([name]) => !reveals?.includes(name)));
    return {
      body: JSON.stringify(withWarnings(rest, reveals?.map(shownOnce) ?? [])),
      type: JSON_TYPE,
      headers,
    };
  }
  return { body, headers, withoutSecrets };
}

/** Adds the names in `vary` to the reply's headers. */
function withVary(declared: ActionMethod<unknown>): ActionMethod<unknown> {
  if (!declared.vary) return declared;
  const headers = new Headers(declared.headers);
  for (const name of Object.keys(declared.vary)) headers.append("vary", name);
  return { ...declared, headers: Object.fromEntries(headers) };
}

function buildHandler(
  declared: ActionMethod<unknown>,
  method: Method,
  models: Map<string, Model>,
): RouteHandler {
  const { parameters = {}, filters, cache, produces = [JSON_TYPE], headers, vary } = declared;
  const defaultScope = method === "GET" ? "read" : "write";
  return {
    ...declared,
    allows: declared.access,
    scope: declared.scope === undefined ? defaultScope : declared.scope,
    produces,
    ignoresParameters: cache === "precise" && parameters !== "any",
    variant:
      vary &&
      ((sent) => JSON.stringify(Object.entries(vary).map(([name, reduce]) => reduce(sent.get(name))))),
    model: filters === undefined ? undefined : models.get(filters),
    query: filters === undefined ? undefined : "filters",
    parameters: parameters === "any" ? {} : parameters,
    takes: declared.input,
    gives: declared.output,
    async run(context): Promise<Reply | Response> {
      if (parameters !== "any" && !filters) checkParameters(context, Object.keys(parameters));
      const warnings: Warning[] = [];
      const result = await readInput(context, declared, warnings)
        .then((input) => declared.handle(context, input))
        .catch((error: unknown) => {
          throw error instanceof Problem ? (declared.rephrase?.(error, context) ?? error) : error;
        });
      if (result instanceof Response) return headers ? withDefaultHeaders(result, headers) : result;
      if (!(result instanceof Gzipped)) return toReply(declared, result, warnings);
      // The reply to a write may be stored, as text.
      return context.isRead
        ? { gzipped: result, headers }
        : toReply(declared, String(result.unpack()), warnings);
    },
  };
}

export function actionEndpoint(action: Action, models: Map<string, Model>): RouteEndpoint {
  const handlers: RouteEndpoint["handlers"] = {};
  for (const [key, method] of Object.entries(METHODS)) {
    const declared = action[key as keyof typeof METHODS] as ActionMethod<unknown> | undefined;
    if (declared) handlers[method] = buildHandler(withVary(declared), method, models);
  }
  const { path, name, description, listed = true, authenticate = true, middleware = [] } = action;
  return { path, service: name, description, role: "action", listed, authenticate, middleware, handlers };
}

/** A public GET route that every API has without declaring it. */
export function builtInEndpoint(
  service: string,
  path: string,
  get: Pick<RouteHandler, "summary" | "produces" | "run"> & Partial<RouteHandler>,
  listed = true,
): RouteEndpoint {
  return {
    path,
    service,
    description: get.summary,
    role: "action",
    listed,
    authenticate: true,
    middleware: [],
    handlers: { GET: { allows: anyone, scope: null, ...get } },
  };
}
