import type { Model } from "../schema/model.ts";
import { isReserved } from "./parameters.ts";

/** A name that has no dot, bracket or escape, and so can only mean itself. */
const PLAIN_NAME = /^[\w-]+(?==|$)/;

const mayFilter = (model: Model, name: string): boolean =>
  isReserved(name) ||
  model.columns.has(name) ||
  model.fields.has(name) ||
  model.relations.has(name) ||
  Object.hasOwn(model.resource.parameters ?? {}, name);

/**
 * A query string without the parameters that Apigility's style ignores, such as a cache buster or `fbclid`.
 * The route takes the `declared` ones and the filters of `model`.
 */
export function withoutIgnored(search: string, declared: object = {}, model?: Model): string {
  const matters = (part: string): boolean => {
    const name = PLAIN_NAME.exec(part)?.[0];
    if (name === undefined || name === "lang" || Object.hasOwn(declared, name)) return true;
    return model !== undefined && mayFilter(model, name);
  };
  return search.split("&").filter(matters).join("&");
}
