import type { RequestContext } from "./request-context.ts";

/** Runs `handle` inside the `aroundWrite` of each of the API's plugins, the first of them outermost. */
export function aroundWrite(context: RequestContext, handle: () => Promise<Response>): Promise<Response> {
  const { use } = context.apiVersion.api;
  const from = (start: number): Promise<Response> => {
    const index = use.findIndex((plugin, position) => position >= start && plugin.aroundWrite);
    return use[index]?.aroundWrite?.(context, () => from(index + 1)) ?? handle();
  };
  return from(0);
}
