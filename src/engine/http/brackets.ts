import qs from "qs";
import type { Fields } from "../declare/context.ts";
import { Problem } from "./problem.ts";

export const MAX_DEPTH = 32;
const MAX_PARAMETERS = 10_000;

/**
 * Reads `a[0][b]=c` as nested data. A list may come out as an object keyed by index, which is what
 * keeps a large index from costing memory.
 */
export function parseBrackets(text: string, what: "query" | "form"): Fields {
  if (text === "") return {};
  const refuse = (limit: string): Problem =>
    new Problem(what === "query" ? "bad-query" : "bad-request", `A ${what} is limited to ${limit}`);
  if (text.split("&", MAX_PARAMETERS + 1).length > MAX_PARAMETERS) {
    throw refuse(`${MAX_PARAMETERS} parameters`);
  }
  try {
    return qs.parse(text, {
      depth: MAX_DEPTH,
      strictDepth: true,
      plainObjects: true,
      arrayLimit: 1000,
      parameterLimit: MAX_PARAMETERS,
    });
  } catch {
    throw refuse(`${MAX_DEPTH} levels of brackets`);
  }
}
