import type { ApiVersion } from "../formats/endpoint.ts";

export function unreachableActions({ endpoints }: ApiVersion): string[] {
  const byPattern = Map.groupBy(endpoints, ({ path }) => path.replace(/\/:[^/]+/g, "/:"));
  return [...byPattern.values()].flatMap(([first, ...others]) =>
    others
      .filter(({ role }) => role === "action")
      .map(
        ({ service, path }) =>
          `The action "${service}" is never reached: "${first?.service}" has the path ${path}.`,
      ),
  );
}
