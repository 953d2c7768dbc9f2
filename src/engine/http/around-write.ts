import type { Api } from "../schema/api.ts";
import { memoizeByObject } from "../schema/memo.ts";
import type { RequestContext } from "./request-context.ts";

const wrappers = memoizeByObject(({ use }: Api) => use.filter((plugin) => plugin.aroundWrite));

/** Runs `handle` inside the `aroundWrite` of each of the API's plugins, the first of them outermost. */
export function aroundWrite(context: RequestContext, handle: () => Promise<Response>): Promise<Response> {
  const plugins = wrappers(context.apiVersion.api);
  const from = (index: number): Promise<Response> =>
    plugins[index]?.aroundWrite?.(context, () => from(index + 1)) ?? handle();
  return from(0);
}
