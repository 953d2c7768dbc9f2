import type { Action, Method, Operation } from "../declare/action.ts";
import type { Warning } from "../declare/context.ts";
import type { Edition, Endpoint, Handler, Reply } from "../http/endpoint.ts";
import type { Exchange } from "../http/exchange.ts";
import { JSON_TYPE } from "../http/negotiate.ts";
import { readPayload } from "../http/payload.ts";
import { Problem } from "../http/problem.ts";
import { adopt } from "../http/send.ts";
import { unknownName } from "../query/names.ts";
import { Review } from "../validation/review.ts";
import { isObject } from "../validation/schemas.ts";

const METHODS = { get: "GET", post: "POST", put: "PUT", patch: "PATCH", delete: "DELETE" } as const;

/** A strict version refuses a query parameter that the route does not take. */
export function checkParameters({ edition, search }: Exchange, known: string[]): void {
  if (edition.style !== "strict" || search === "") return;
  for (const name of new URLSearchParams(search).keys()) {
    if (!known.includes(name.replace(/\[.*/, ""))) throw unknownName("parameter", name, known);
  }
}

async function readInput(
  exchange: Exchange,
  { input }: Operation<unknown>,
  warnings: Warning[],
): Promise<unknown> {
  if (!input) return undefined;
  const { value, form } = await readPayload(exchange.request);
  if (Array.isArray(value) && input.type !== "array")
    throw new Problem("bad-request", "The body must be an object, not a list");
  const review = new Review(exchange.edition.style, exchange.request.method, form);
  const output = review.read(input, value, []);
  review.conclude();
  warnings.push(...review.warnings);
  return output;
}

/** Tells the client what was ignored in its input, where the reply is an object that can say so. */
function withWarnings(result: unknown, warnings: Warning[]): unknown {
  if (warnings.length === 0 || !isObject(result) || "toJSON" in result) return result;
  return { ...result, warnings: [result.warnings ?? [], warnings].flat() };
}

function handlerOf(operation: Operation<unknown>, method: Method, edition: Edition): Handler {
  const { summary, parameters = {}, filters, cache, produces = [JSON_TYPE], headers } = operation;
  return {
    summary,
    allows: operation.access,
    scope: operation.scope === undefined ? (method === "GET" ? "read" : "write") : operation.scope,
    produces,
    asGuest: operation.asGuest,
    cache,
    model: filters === undefined ? undefined : edition.models.get(filters),
    query: filters === undefined ? undefined : "filters",
    parameters: parameters === "any" ? {} : parameters,
    takes: operation.input,
    consumes: operation.consumes,
    gives: operation.output,
    async run(exchange): Promise<Reply | Response> {
      if (parameters !== "any" && !filters) checkParameters(exchange, Object.keys(parameters));
      const warnings: Warning[] = [];
      const result = await readInput(exchange, operation, warnings)
        .then((input) => operation.handle(exchange, input))
        .catch((error: unknown) => {
          throw error instanceof Problem ? (operation.rephrase?.(error, exchange) ?? error) : error;
        });
      if (result instanceof Response) return headers ? adopt(result, headers) : result;
      if (result === undefined) return { status: 204, headers };
      return {
        body: typeof result === "string" ? result : JSON.stringify(withWarnings(result, warnings)),
        headers,
      };
    },
  };
}

export function actionEndpoint(action: Action, edition: Edition): Endpoint {
  const handlers: Endpoint["handlers"] = {};
  for (const [key, method] of Object.entries(METHODS)) {
    const operation = action[key as keyof typeof METHODS] as Operation<unknown> | undefined;
    if (operation) handlers[method] = handlerOf(operation, method, edition);
  }
  const { path, name, description, listed = true, authenticate = true } = action;
  return { path, service: name, description, role: "action", listed, authenticate, handlers };
}
