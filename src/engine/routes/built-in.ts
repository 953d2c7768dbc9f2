import type { AppOptions } from "../declare/options.ts";
import type { Edition, Endpoint } from "../http/endpoint.ts";
import { changesEndpoints } from "./changes.ts";
import { descriptionEndpoints } from "./descriptions.ts";
import { entryEndpoint } from "./entry.ts";

/** The routes that every API has without declaring them. */
export const builtInEndpoints = (edition: Edition, options: AppOptions): Endpoint[] => [
  entryEndpoint(edition),
  ...changesEndpoints(edition),
  ...descriptionEndpoints(options),
];
