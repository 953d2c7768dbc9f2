import { d1, worker } from "../../src/platform/cloudflare/index.ts";
import { depot } from "./depot.ts";

export default worker((env) => depot({ database: d1(env.DB) }));
