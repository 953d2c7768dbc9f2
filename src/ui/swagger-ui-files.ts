/// <reference path="./text.d.ts" />
// wrangler.toml replaces this module with src/platform/cloudflare/swagger-ui-files.ts.
import sheet from "swagger-ui-dist/swagger-ui.css" with { type: "text" };
import bundle from "swagger-ui-dist/swagger-ui-bundle.js" with { type: "text" };

const FILES = { "swagger-ui-bundle.js": bundle, "swagger-ui.css": sheet };

/** A file of Swagger UI, from the bundle. */
export const readFile = async (name: keyof typeof FILES): Promise<string> => FILES[name];
