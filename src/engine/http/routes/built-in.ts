import type { ApiVersion, Endpoint } from "../../formats/endpoint.ts";
import type { AppOptions } from "../options.ts";
import { changesEndpoints } from "./changes.ts";
import { descriptionEndpoints } from "./descriptions.ts";
import { entryEndpoint } from "./entry.ts";

/** The routes that every API has without declaring them. */
export const builtInEndpoints = (apiVersion: ApiVersion, options: AppOptions): Endpoint[] => [
  entryEndpoint(apiVersion),
  ...changesEndpoints(apiVersion),
  ...descriptionEndpoints(options),
];
