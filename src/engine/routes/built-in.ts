import type { Edition, Endpoint } from "../http/endpoint.ts";
import { entryEndpoint } from "./entry.ts";

/** The routes that every API has without declaring them. */
export const builtInEndpoints = (edition: Edition): Endpoint[] => [entryEndpoint(edition)];
