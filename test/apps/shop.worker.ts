import { d1, r2 } from "../../src/platform/cloudflare/index.ts";
import { shop } from "./shop.ts";

let app;

export default {
  fetch(request, env) {
    app ??= shop({ database: d1(env.DB), files: r2(env.FILES) }, env.HALLWAY_ADMIN_PASSWORD);
    return app.fetch(request);
  },
};
