import { d1, r2, worker } from "../../src/platform/cloudflare/index.ts";
import { shop } from "./shop.ts";

export default worker((env) =>
  shop({ database: d1(env.DB), files: r2(env.FILES) }, env.HALLWAY_ADMIN_PASSWORD),
);
