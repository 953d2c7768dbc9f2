import { html } from "hono/html";
import { action, anyone, type Plugin } from "../../index.ts";
import { asset, bundleAssets, pageHeaders } from "../assets.ts";

/**
 * The console at `/admin`, which builds itself from the API's links and forms.
 *
 * @example api({ name: "library", services: [book], use: [accounts(), consolePage()] })
 */
export const consolePage = (): Plugin => ({
  services: [
    action({
      name: "admin",
      description: "The console",
      authenticate: false,
      get: {
        summary: "Show the console",
        access: anyone,
        produces: ["text/html"],
        parameters: "any",
        headers: pageHeaders({ "img-src": "'self' blob:" }),
        handle: ({ base }) =>
          String(html`<!doctype html><html lang="en" data-api="${base}"><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<title>Console</title><link rel="icon" href="${base}/admin/icon.svg"><link rel="stylesheet" href="${base}/admin/style.css">
<script src="${base}/admin/script.js" defer></script><body><noscript>The console needs JavaScript.</noscript></body></html>`),
      },
    }),
    asset("/admin/style.css", async () => (await import("./style.ts")).style),
    ...bundleAssets("/admin", "console"),
  ],
});
