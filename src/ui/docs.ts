import { html } from "hono/html";
import { action, anyone, type Plugin } from "../index.ts";
import { asset, pageHeaders } from "./assets.ts";

/**
 * Swagger UI at `/docs`, served by the app itself.
 *
 * @example api({ name: "library", services: [book], use: [docsPage()] })
 */
export const docsPage = (): Plugin => ({
  services: [
    action({
      name: "docs",
      description: "The API's documentation, with requests to try",
      authenticate: false,
      get: {
        summary: "Show Swagger UI",
        access: anyone,
        produces: ["text/html"],
        parameters: "any",
        headers: pageHeaders({ "img-src": "'self' data: blob:" }),
        handle: ({ base }) =>
          String(html`<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<title>API documentation</title><link rel="icon" href="data:,"><link rel="stylesheet" href="${base}/docs/swagger-ui.css">
<main data-url="${base}/openapi.json"><noscript>This page needs JavaScript. <a href="${base}/api-tools/documentation">Another</a> does not.</noscript></main>
<script src="${base}/docs/swagger-ui.js"></script></html>`),
      },
    }),
    asset("/docs/swagger-ui.js", async () => (await import("./swagger-ui.ts")).script()),
    asset("/docs/swagger-ui.css", async () => (await import("./swagger-ui.ts")).style()),
  ],
});
