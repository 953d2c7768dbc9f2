import type { ApiVersion } from "../endpoint.ts";

/** Apigility's spelling of a name: `talk` is `Talk`, and `order_line` is `OrderLine`. */
export const toPascalCase = (name: string): string =>
  name.replace(/(?:^|[^\p{L}\p{N}]+)([\p{L}\p{N}]?)/gu, (_, first: string) => first.toUpperCase());

export const DOCUMENTATION = "/api-tools/documentation";

export const documentationUrl = (root: string, { api, version }: ApiVersion): string =>
  `${root}${api.path}${DOCUMENTATION}/${encodeURIComponent(toPascalCase(api.name))}-v${version}`;
